@echo off
rem Installs Cession for this user. An argument names another folder than the usual one.
setlocal
if not exist "%~dp0python\python.exe" (
    echo Unzip the whole file first, and then run Install.cmd from the unzipped folder.
    pause
    exit /b 2
)
"%~dp0python\python.exe" -B "%~dp0python\setup.py" install %*
set CESSION_CODE=%errorlevel%
pause
exit /b %CESSION_CODE%
