' How Python is started: as a server for the cells, or once for a button.
Option Explicit
Option Private Module

' The forms that end in W take any letter. Nothing calls them on a Mac.
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal path As LongPtr) As LongPtr
Private Declare PtrSafe Function SetEnvironmentVariableW Lib "kernel32" (ByVal variable As LongPtr, ByVal text As LongPtr) As Long

Private Const HIDDEN_WINDOW As Long = 0
Private Const TEMPORARY_FOLDER As Long = 2
Private Const LONGEST_REASON As Long = 300

' The server, or else Nothing and the cause.
Public Function StartedServer(ByRef cause As String) As Object
    Dim python As String, program As String, earlier As String, result As Variant, code As Long
    On Error GoTo failed
    python = ChosenPython()
    LoadDll python
    ' The DLL's command cannot hold every letter of a path, but the working folder can.
    earlier = WScript.CurrentDirectory
    If InStr(python, "\") = 0 Then
        program = python
        MoveTo Environ("SystemRoot")
    Else
        program = "." & Mid$(python, InStrRev(python, "\"))
        MoveTo Left$(python, InStrRev(python, "\"))
    End If
    code = XLPyDLLActivateAuto(result, Replace(Replace(SERVE_COMMAND, "{1}", Mark(python)), "{0}", program), 1)
    MoveBack earlier
    If code = 0 Then
        Set StartedServer = result
    Else
        cause = Complaint(LOAD_COMMAND)
        If cause = "" Then cause = Split(result, vbLf)(0)
    End If
    Exit Function
failed:
    cause = Err.Description
    MoveBack earlier
End Function

Private Sub MoveTo(ByVal folder As String)
    Dim shellObject As Object
    Set shellObject = WScript()
    shellObject.CurrentDirectory = folder
End Sub

' The folder may have gone, and that is no reason to fail.
Private Sub MoveBack(ByVal folder As String)
    On Error Resume Next
    If folder <> "" Then MoveTo folder
End Sub

Public Sub PressInPython(ByVal commandName As String)
    #If Mac Then
        RunPython FIRST_STATEMENTS & "from cession.hosts.excel.buttons import press; press('" & commandName & "')"
    #Else
        Dim cause As String
        On Error Resume Next
        cause = PressOnWindows(commandName)
        If Err.Number <> 0 Then cause = Err.Description
        On Error GoTo 0
        If cause <> "" Then MsgBox "Python failed. " & cause & " Run 'cession doctor'.", vbCritical, "Cession"
    #End If
End Sub

Private Function PressOnWindows(ByVal commandName As String) As String
    ChosenPython
    SetVariable BOOK_VARIABLE, ActiveWorkbook.Name
    PressOnWindows = Complaint(Replace(Replace(PRESS_COMMAND, "{0}", commandName), "{1}", CStr(Application.Hwnd)))
End Function

' The Python that this file's own settings sheet names, made known to the commands.
Private Function ChosenPython() As String
    Dim python As String
    python = GetConfig("INTERPRETER", "python", "sheet")
    ' A name with no folder is looked for on the PATH.
    If InStr(python, "\") > 0 Then
        If Not Disk().FileExists(python) Then Err.Raise 1004, , python & " is not there."
    End If
    SetVariable PYTHON_VARIABLE, python
    ChosenPython = python
End Function

' The DLL is beside python.exe, or in a virtual environment one folder up.
Private Sub LoadDll(ByVal python As String)
    Dim folder As String, dll As String, path As String, level As Long
    If InStr(python, "\") = 0 Then Exit Sub
    #If Win64 Then
        dll = "xlwings64-" & XLWINGS_VERSION & ".dll"
    #Else
        dll = "xlwings32-" & XLWINGS_VERSION & ".dll"
    #End If
    folder = python
    For level = 1 To 2
        If InStr(folder, "\") = 0 Then Exit For
        folder = ParentFolder(folder)
        path = folder & "\" & dll
        If LoadLibraryW(StrPtr(path)) <> 0 Then Exit Sub
    Next level
    Err.Raise 1005, , dll & " cannot be loaded from beside " & python & "."
End Sub

' Runs a command to its end. Gives the last line of its errors if it failed, and else empty text.
Private Function Complaint(ByVal arguments As String) As String
    Dim files As Object, stream As Object, logFile As String, said As String, code As Long
    Set files = Disk()
    logFile = files.BuildPath(files.GetSpecialFolder(TEMPORARY_FOLDER).Path, "cession-" & Application.Hwnd & ".log")
    SetVariable LOG_VARIABLE, logFile
    code = WScript.Run("""" & Environ("SystemRoot") & SHELL_PROGRAM & """ " & arguments, HIDDEN_WINDOW, True)
    If code <> 0 Then Complaint = "It ended with the code " & code & "."
    If Not files.FileExists(logFile) Then Exit Function
    Set stream = files.OpenTextFile(logFile)
    Do While Not stream.AtEndOfStream
        said = Trim$(stream.ReadLine())
        If code <> 0 And said <> "" Then Complaint = Right$(said, LONGEST_REASON)
    Loop
    stream.Close
    files.DeleteFile logFile
End Function

Private Sub SetVariable(ByVal variable As String, ByVal text As String)
    If SetEnvironmentVariableW(StrPtr(variable), StrPtr(text)) = 0 Then Err.Raise 1006, , variable & " cannot be set."
End Sub

' Digits that differ from one path to another.
Private Function Mark(ByVal python As String) As String
    Dim total As Long, i As Long
    For i = 1 To Len(python)
        total = (total * 127 + (AscW(Mid$(python, i, 1)) And 65535)) Mod 16777213
    Next i
    Mark = CStr(total)
End Function

Private Function Disk() As Object
    Set Disk = CreateObject("Scripting.FileSystemObject")
End Function
