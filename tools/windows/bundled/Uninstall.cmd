@echo off
rem Removes Cession. Workbooks that you have saved in its folder stay.
setlocal
"%~dp0python\python.exe" -B "%~dp0python\setup.py" uninstall
set CESSION_CODE=%errorlevel%
pause
if not %CESSION_CODE% == 10 exit /b %CESSION_CODE%
rem The code 10 means that this is the installed copy, whose Python could not remove itself.
cd /d "%SystemRoot%"
rmdir /s /q "%~dp0python"
rem A batch file cannot be read on once it is deleted, so the last line ends the shell too.
del "%~dp0Uninstall.cmd" & rmdir "%~dp0." 2>nul & exit 0
