' How a cell reaches Python, and how its reasons and warnings reach the user.
Option Explicit
Option Private Module

Private Const LONGEST_KEPT_WHOLE As Long = 1000
Private Const LONGEST_EVALUATED As Long = 255
Private Const SPILL_ERROR As Long = 2045
Private Const SECONDS_AFTER_NO_START As Long = 600
Private Const SECONDS_AFTER_NO_ANSWER As Long = 5
Private Const IN_WIZARD As String = "This is not calculated while the function wizard is open."
Private Const NO_CALL As String = "This cell does not call a Cession function."
Private Const UNTRACED As String = "This formula cannot be traced. Give the function a short formula of its own."

Private server As Object
Private silence As String
Private silentUntil As Date

' What the cells of this calculation have to say, for the status bar.
Private notices As Collection

' While ReasonForCell evaluates a formula again, its calls leave their notes here instead.
Private tracing As Boolean
Private tracedFolder As String
Private callsHeard As Long
Private notesHeard As String

' The latest note of each formula that is too long to evaluate again, by its text.
Private lastNotes As Collection

' One call of a worksheet function: a value, an array or an error value.
Public Function AnswerFromPython(ByVal functionName As String, ByVal arguments As Variant) As Variant
    Dim sent() As Variant, reply As Variant, i As Long
    On Error GoTo failed
    If InWizard() Then
        AnswerFromPython = CVErr(xlErrNA)
        Tell IN_WIZARD, True
        Exit Function
    End If
    ReDim sent(0 To UBound(arguments) + 1)
    sent(0) = CallersFolder()
    For i = 0 To UBound(arguments)
        If IsObject(arguments(i)) Then
            sent(i + 1) = Contents(arguments(i))
        Else
            sent(i + 1) = arguments(i)
        End If
    Next i
    reply = Ask(functionName, sent)
    If reply(0) = 0 Then AnswerFromPython = Unpacked(reply) Else AnswerFromPython = CVErr(reply(0))
    Tell reply(1), reply(0) <> 0
    Exit Function
failed:
    AnswerFromPython = CVErr(xlErrValue)
    Tell Err.Description, True
End Function

' The wizard calls a function at each keystroke, and greys the toolbars while it is open. They
' can be grey for other reasons, so no cell but the one being edited goes without its answer.
Private Function InWizard() As Boolean
    On Error GoTo unknown
    If tracing Then Exit Function
    If TypeName(Application.Caller) <> "Range" Then Exit Function
    If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    InWizard = Not Application.Intersect(Application.Caller, ActiveCell) Is Nothing
unknown:
End Function

Private Function CallersFolder() As String
    If tracing Then
        CallersFolder = tracedFolder
    ElseIf TypeName(Application.Caller) = "Range" Then
        CallersFolder = Application.Caller.Worksheet.Parent.Path
    End If
End Function

' A range's values. A whole column or row stops at the last cell in use.
Private Function Contents(ByVal argument As Range) As Variant
    Dim used As Range, down As Long, across As Long
    ' Value2 would give the first block and drop the rest.
    If argument.Areas.Count > 1 Then Err.Raise 1001, , "A range must be one block of cells."
    down = argument.Rows.Count
    across = argument.Columns.Count
    If down > LONGEST_KEPT_WHOLE Or across > LONGEST_KEPT_WHOLE Then
        Set used = argument.Worksheet.UsedRange
        down = Clipped(down, used.Row + used.Rows.Count - argument.Row)
        across = Clipped(across, used.Column + used.Columns.Count - argument.Column)
    End If
    Contents = argument.Resize(down, across).Value2
End Function

Private Function Clipped(ByVal extent As Long, ByVal inUse As Long) As Long
    Clipped = extent
    If extent > LONGEST_KEPT_WHOLE And inUse < extent Then Clipped = inUse
    If Clipped < 1 Then Clipped = 1
End Function

' Python's reply. A server that has died is started again, once.
Private Function Ask(ByVal functionName As String, ByRef sent() As Variant) As Variant
    Dim attempt As Long, cause As String
    #If Mac Then
        Err.Raise 1002, , "Cession's functions need Excel for Windows. On a Mac, use its commands."
    #End If
    If Now < silentUntil Then Err.Raise 1003, , silence
    For attempt = 1 To 2
        If server Is Nothing Then
            ForgetTables
            Set server = StartedServer(cause)
        End If
        If server Is Nothing Then
            cause = "Python could not start. " & cause & " Run 'cession doctor', and then press Relink or start Excel again."
            GiveUp cause, SECONDS_AFTER_NO_START
        End If
        On Error Resume Next
        Ask = Exchange(server, functionName, sent)
        If Err.Number = 0 Then Exit Function
        cause = Right$(Err.Description, 300)
        On Error GoTo 0
        Set server = Nothing
    Next attempt
    GiveUp "Python did not answer. Run 'cession doctor'. " & cause, SECONDS_AFTER_NO_ANSWER
End Function

' A failure takes seconds, and neither the other cells nor the next edits should wait for it again.
Private Sub GiveUp(ByVal reason As String, ByVal seconds As Long)
    silence = reason
    silentUntil = DateAdd("s", seconds, Now)
    Err.Raise 1003, , silence
End Sub

' The user has pressed a button, so the next cell may try Python again.
Public Sub ListenAgain()
    silentUntil = 0
End Sub

' A reply is an error number, a note, the number of columns, and then the cells row by row.
Private Function Unpacked(ByRef reply As Variant) As Variant
    Dim grid() As Variant, across As Long, total As Long, i As Long
    across = reply(2)
    total = UBound(reply) - 2
    If total = 1 Then
        Unpacked = reply(3)
        Exit Function
    End If
    ReDim grid(1 To total \ across, 1 To across)
    For i = 0 To total - 1
        grid(i \ across + 1, (i Mod across) + 1) = reply(i + 3)
    Next i
    Unpacked = grid
End Function

Private Sub Tell(ByVal note As String, ByVal isFailure As Boolean)
    Dim cell As Object, place As String
    If tracing Then
        callsHeard = callsHeard + 1
        ' Evaluate may run a function twice.
        If InStr(notesHeard, note) = 0 Then notesHeard = Trim$(notesHeard & " " & note)
        Exit Sub
    End If
    If TypeName(Application.Caller) <> "Range" Then Exit Sub
    If notices Is Nothing Then Set notices = New Collection
    If lastNotes Is Nothing Then Set lastNotes = New Collection
    Set cell = Application.Caller.Cells(1, 1)
    place = cell.Worksheet.Name & "!" & cell.Address(False, False)
    ' Excel may call with inputs that it has yet to calculate, and then call again. So a later
    ' call takes back a cell's failure. A key that is absent, or there already, is no matter.
    On Error Resume Next
    notices.Remove "failure " & place
    If isFailure Then
        notices.Add place & ": " & note, "failure " & place
    ElseIf note <> "" Then
        notices.Add place & ": " & note, "warning " & place
    End If
    If Len(cell.Formula) > LONGEST_EVALUATED Then
        lastNotes.Remove FormulaKey(cell)
        lastNotes.Add note, FormulaKey(cell)
    End If
End Sub

' A function cannot set the status bar, so this runs when the calculation is over.
Public Sub ShowNotices()
    Dim lead As String
    If notices Is Nothing Then Exit Sub
    If notices.Count = 0 Then
        Application.StatusBar = False
    Else
        lead = "Cession, "
        If notices.Count > 1 Then lead = "Cession, " & notices.Count & " cells to look at. "
        Application.StatusBar = Left$(lead & notices(1), 255)
    End If
    Set notices = Nothing
End Sub

' The reason for a cell's error, or its warnings. The formula is evaluated again, from Python's
' cache, since anything kept by address would go stale as rows move and files are reopened.
Public Function ReasonForCell(ByVal target As Variant, ByVal allWell As String) As String
    Dim cell As Object, origin As Object
    If TypeName(target) <> "Range" Then
        ReasonForCell = "Give a reference to the cell, such as B5."
        Exit Function
    End If
    Set cell = target.Cells(1, 1)
    ' This fails where the cell is no part of a spill, and in an Excel that has none.
    On Error Resume Next
    Set origin = cell.SpillParent
    On Error GoTo 0
    If Not origin Is Nothing Then Set cell = origin
    If Not cell.HasFormula Then
        ReasonForCell = NO_CALL
    ElseIf Len(cell.Formula) > LONGEST_EVALUATED Then
        ReasonForCell = LastNote(cell)
    Else
        ReasonForCell = Traced(cell, allWell)
    End If
End Function

Private Function Traced(ByVal cell As Object, ByVal allWell As String) As String
    Dim again As Variant, shown As Variant
    callsHeard = 0
    notesHeard = ""
    again = Null
    tracedFolder = cell.Worksheet.Parent.Path
    tracing = True
    On Error Resume Next
    again = cell.Worksheet.Evaluate(cell.Formula)
    On Error GoTo 0
    tracing = False
    shown = cell.Value2
    If IsNull(again) Or (IsError(again) And Not IsError(shown)) Then
        Traced = UNTRACED
    ElseIf notesHeard <> "" Then
        Traced = notesHeard
    ElseIf callsHeard = 0 Then
        Traced = NO_CALL
    ElseIf Not IsError(shown) Then
        Traced = allWell
    ElseIf IsError(again) Then
        Traced = "The Cession function gave an answer. The error is from the rest of the formula."
    ElseIf CLng(shown) = SPILL_ERROR Then
        Traced = "The answer is a table, and other cells are in its way."
    Else
        Traced = "The function gives an answer now. Press Ctrl+Alt+F9 to recalculate."
    End If
End Function

Private Function LastNote(ByVal cell As Object) As String
    On Error Resume Next
    LastNote = lastNotes(FormulaKey(cell))
    If LastNote = "" Then LastNote = UNTRACED
End Function

Private Function FormulaKey(ByVal cell As Object) As String
    FormulaKey = cell.Worksheet.Parent.Name & "!" & cell.Worksheet.Name & "!" & cell.Formula
End Function
