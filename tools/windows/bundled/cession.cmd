@"%~dp0python\python.exe" -m cession %*
