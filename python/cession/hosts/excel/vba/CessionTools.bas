' What the buttons and the ribbon do.
Option Explicit
Option Private Module

Public Sub Perform(ByVal commandName As String)
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first.", vbExclamation, "Cession"
    ElseIf InStr(ActiveWorkbook.Name, "=") > 0 Then
        ' xlwings would cut the name there, and look for another workbook.
        MsgBox "Save the workbook under a name with no = in it.", vbExclamation, "Cession"
    Else
        ListenAgain
        PressInPython commandName
    End If
End Sub

Public Sub ExplainActiveCell()
    Dim said As String
    If ActiveCell Is Nothing Then Exit Sub
    ' A workbook with Cession's VBA of its own calls that, which the add-in cannot listen to.
    On Error Resume Next
    said = Application.Run("'" & Replace(ActiveWorkbook.Name, "'", "''") & "'!CESSION_WHY", ActiveCell)
    On Error GoTo 0
    If said = "" Then said = CESSION_WHY(ActiveCell)
    MsgBox said, vbInformation, "Cession"
End Sub

' Excel stores the add-in's path in a workbook. This points another machine's path at this
' add-in, and enters each Cession formula again so that Excel looks its function up afresh.
Public Sub Relink()
    Dim links As Variant, link As Variant, page As Worksheet, entered As Long, skipped As String
    If ActiveWorkbook Is Nothing Then Exit Sub
    ListenAgain
    On Error GoTo failed
    links = ActiveWorkbook.LinkSources(xlExcelLinks)
    If IsArray(links) Then
        For Each link In links
            If IsAnotherCopy(link) Then
                ActiveWorkbook.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
            End If
        Next link
    End If
    For Each page In ActiveWorkbook.Worksheets
        If page.ProtectContents Then
            skipped = skipped & " Left alone, being protected: " & page.Name & "."
        Else
            entered = entered + EnterAgain(page)
        End If
    Next page
    MsgBox "Formulas relinked: " & entered & "." & skipped, vbInformation, "Cession"
    Exit Sub
failed:
    MsgBox "Relinking stopped: " & Err.Description, vbExclamation, "Cession"
End Sub

Private Function IsAnotherCopy(ByVal link As String) As Boolean
    Dim fileName As String
    fileName = Mid$(link, InStrRev(Replace(link, "/", "\"), "\") + 1)
    IsAnotherCopy = LCase$(fileName) = LCase$(ThisWorkbook.Name) _
        And LCase$(link) <> LCase$(ThisWorkbook.FullName)
End Function

Private Function EnterAgain(ByVal page As Worksheet) As Long
    Dim formulas As Range, cell As Object, names As Variant, spills As Boolean
    ' SpecialCells fails on a sheet with no formulas.
    On Error Resume Next
    Set formulas = page.UsedRange.SpecialCells(xlCellTypeFormulas)
    On Error GoTo 0
    If formulas Is Nothing Then Exit Function
    names = FunctionNames()
    spills = has_dynamic_array()
    For Each cell In formulas.Cells
        If CallsAny(cell.Formula, names) Then
            If cell.HasArray Then
                If cell.Address = cell.CurrentArray.Cells(1, 1).Address Then
                    cell.CurrentArray.FormulaArray = Bare(cell.Formula)
                End If
            ElseIf spills Then
                cell.Formula2 = Bare(cell.Formula2)
            Else
                cell.Formula = Bare(cell.Formula)
            End If
            EnterAgain = EnterAgain + 1
        End If
    Next cell
End Function

Private Function CallsAny(ByVal formulaText As String, ByVal names As Variant) As Boolean
    Dim functionName As Variant
    For Each functionName In names
        If InStr(UCase$(formulaText), functionName & "(") > 0 Then CallsAny = True
    Next functionName
End Function

' Excel marks a function that it could not find when the file was saved, and Calc saves its own
' name for one.
Private Function Bare(ByVal formulaText As String) As String
    Bare = Replace(formulaText, "_xludf.", "", 1, -1, vbTextCompare)
    Bare = Replace(Bare, "CESSION.CALC.", "", 1, -1, vbTextCompare)
End Function
