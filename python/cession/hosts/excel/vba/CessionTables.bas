' How tables cross to Python: once, as plain numbers, and after that by a ticket.
' A table is known by its cells alone, so an edit can never be missed.
Option Explicit
Option Private Module

Private Const SLOTS As Long = 32
Private Const FEWEST_CELLS As Long = 9
Private Const MOST_CELLS As Long = 4000000

Private held(1 To SLOTS) As Variant
Private tickets(1 To SLOTS) As String
Private sizes(1 To SLOTS) As Long
Private lastUsed(1 To SLOTS) As Double
Private uses As Double

' One call. What is sent is the folder, the arguments' names and then their values.
Public Function Exchange(ByVal server As Object, ByVal functionName As String, ByRef sent() As Variant) As Variant
    Dim reply As Variant
    reply = server.CallUDF(UDF_MODULE, functionName, WithTickets(server, sent))
    If reply(0) = NOT_KEPT Then
        ForgetTables
        reply = server.CallUDF(UDF_MODULE, functionName, WithTickets(server, sent))
    End If
    Exchange = reply
End Function

Public Sub ForgetTables()
    Dim slot As Long
    For slot = 1 To SLOTS
        Vacate slot
    Next slot
End Sub

Private Function WithTickets(ByVal server As Object, ByRef sent() As Variant) As Variant
    Dim message() As Variant, names As Variant, ticket As String, i As Long
    ReDim message(0 To UBound(sent))
    names = Split(sent(1), " ")
    For i = 2 To UBound(sent)
        ticket = ""
        If IsArray(sent(i)) Then ticket = TicketFor(server, sent(i))
        If ticket = "" Then
            message(i) = sent(i)
        Else
            message(i) = ticket
            names(i - 2) = "*" & names(i - 2)
        End If
    Next i
    message(0) = sent(0)
    message(1) = Join(names, " ")
    WithTickets = message
End Function

' Empty text for an array that should go as it is.
Private Function TicketFor(ByVal server As Object, ByRef table As Variant) As String
    Dim size As Long, slot As Long, reply As Variant
    size = CellCount(table)
    If size < FEWEST_CELLS Then Exit Function
    uses = uses + 1
    For slot = 1 To SLOTS
        If sizes(slot) = size Then
            If SameCells(held(slot), table) Then
                lastUsed(slot) = uses
                TicketFor = tickets(slot)
                Exit Function
            End If
        End If
    Next slot
    reply = server.CallUDF(UDF_MODULE, KEEP_TABLE, Packed(table, size))
    slot = SlotWithRoom(size)
    held(slot) = table
    tickets(slot) = reply(3)
    sizes(slot) = size
    lastUsed(slot) = uses
    TicketFor = tickets(slot)
End Function

' The size of an array that is laid out as a range's values are, and 0 for any other.
Private Function CellCount(ByRef table As Variant) As Long
    On Error GoTo oneRow
    If LBound(table, 1) = 1 And LBound(table, 2) = 1 Then CellCount = UBound(table, 1) * UBound(table, 2)
oneRow:
End Function

Private Function SameCells(ByRef one As Variant, ByRef other As Variant) As Boolean
    Dim down As Long, across As Long, kind As Long
    If UBound(one, 1) <> UBound(other, 1) Then Exit Function
    For across = 1 To UBound(one, 2)
        For down = 1 To UBound(one, 1)
            ' To VBA, a blank equals both 0 and "", and True equals -1.
            kind = VarType(one(down, across))
            If kind <> VarType(other(down, across)) Then Exit Function
            If kind = vbError Then
                If CLng(one(down, across)) <> CLng(other(down, across)) Then Exit Function
            ElseIf one(down, across) <> other(down, across) Then
                Exit Function
            End If
        Next down
    Next across
    SameCells = True
End Function

' COM sends an array of Doubles as one block, and an array of Variants cell by cell.
Private Function Packed(ByRef table As Variant, ByVal size As Long) As Variant
    Dim numbers() As Double, places() As Long, others() As Variant
    Dim down As Long, across As Long, place As Long, found As Long
    ReDim numbers(0 To size - 1)
    ReDim places(0 To 0)
    ReDim others(0 To 0)
    For down = 1 To UBound(table, 1)
        For across = 1 To UBound(table, 2)
            If VarType(table(down, across)) = vbDouble Then
                numbers(place) = table(down, across)
            Else
                If found > UBound(places) Then
                    ReDim Preserve places(0 To 2 * found)
                    ReDim Preserve others(0 To 2 * found)
                End If
                places(found) = place
                others(found) = table(down, across)
                found = found + 1
            End If
            place = place + 1
        Next across
    Next down
    Packed = Array(UBound(table, 2), numbers, found, places, others)
End Function

' An empty slot, once the tables that have gone longest unused have made room.
Private Function SlotWithRoom(ByVal size As Long) As Long
    Dim slot As Long, vacant As Long, oldest As Long, total As Long
    Do
        vacant = 0
        oldest = 0
        total = size
        For slot = 1 To SLOTS
            total = total + sizes(slot)
            If sizes(slot) = 0 Then
                vacant = slot
            ElseIf oldest = 0 Then
                oldest = slot
            ElseIf lastUsed(slot) < lastUsed(oldest) Then
                oldest = slot
            End If
        Next slot
        If oldest = 0 Or (vacant > 0 And total <= MOST_CELLS) Then Exit Do
        Vacate oldest
    Loop
    SlotWithRoom = vacant
End Function

Private Sub Vacate(ByVal slot As Long)
    held(slot) = Empty
    sizes(slot) = 0
End Sub
