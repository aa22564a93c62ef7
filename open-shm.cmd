@echo off
rem Double-click this file. It installs shm the first time, and opens it in your browser.
rem Klik dua kali berkas ini. Pada kali pertama shm dipasang, lalu dibuka di peramban.
setlocal
title shm
set "LAUNCH=%~dp0deploy\windows\launch.py"
if not exist "%LAUNCH%" goto :still_packed

set "SHM_PYTHON="
for %%v in (15 14 13 12 11) do call :try py -3.%%v
call :try python
for %%v in (15 14 13 12 11) do call :try "%LOCALAPPDATA%\Programs\Python\Python3%%v\python.exe"
if not defined SHM_PYTHON goto :no_python

%SHM_PYTHON% -I "%LAUNCH%" %*
set "STATUS=%errorlevel%"
rem After a double-click, the window would close on the message.
if not "%STATUS%"=="0" if "%~1"=="" pause
exit /b %STATUS%

:try
if defined SHM_PYTHON goto :eof
%* -I "%LAUNCH%" --suits <nul >nul 2>nul
if "%errorlevel%"=="42" set SHM_PYTHON=%*
goto :eof

:no_python
echo shm needs Python 3.11 to 3.15, 64-bit, and found none on this computer.
echo Get a "Windows installer (64-bit)" from https://www.python.org/downloads/windows/
echo and run it. It needs no internet. Then double-click this file again.
echo.
echo shm memerlukan Python 3.11 sampai 3.15, 64-bit, yang belum ada di komputer ini.
echo Unduh "Windows installer (64-bit)" dari https://www.python.org/downloads/windows/
echo lalu jalankan. Pemasangannya tanpa internet. Setelah itu klik dua kali berkas ini lagi.
goto :failed

:still_packed
echo This file needs the rest of its folder. If that is a ZIP file, choose "Extract All" first.
echo Berkas ini memerlukan seluruh isi foldernya. Jika masih berupa ZIP, pilih "Extract All" dahulu.

:failed
echo.
pause
exit /b 1
