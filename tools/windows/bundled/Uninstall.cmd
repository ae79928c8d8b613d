@echo off
rem Removes Cession. Workbooks that you have saved in its folder stay.
setlocal
rem Kept now, since cmd can lose this file's folder once the working folder changes.
set "CESSION_HOME=%~dp0"
"%CESSION_HOME%python\python.exe" -B "%CESSION_HOME%python\setup.py" uninstall
set CESSION_CODE=%errorlevel%
pause
if not %CESSION_CODE% == 10 exit /b %CESSION_CODE%
rem The code 10 means that this is the installed copy, whose Python could not remove itself.
cd /d "%SystemRoot%"
set /p CESSION_FOLDERS=<"%CESSION_HOME%python\folders-left.txt"
rmdir /s /q "%CESSION_HOME%python"
rem A file that is deleted while open keeps its folder from going, so this one moves out first.
rem A batch file cannot be read on once it has gone, so this is one block, which ends the shell.
(
    move /y "%CESSION_HOME%Uninstall.cmd" "%TEMP%\cession-uninstall.tmp" >nul
    del "%TEMP%\cession-uninstall.tmp"
    for %%f in (%CESSION_FOLDERS%) do rmdir "%CESSION_HOME%%%f" 2>nul
    exit 0
)
