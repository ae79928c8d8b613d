/* The few symbols that a Rust DLL takes from the static part of Microsoft's C runtime. */
#include <windows.h>

/* The linker sorts the parts of a section by what follows the $, so these mark its two ends. */
#define IN_SECTION(name) __attribute__((section(name)))
IN_SECTION(".tls") char first_thread_local = 0;
IN_SECTION(".tls$ZZZ") char last_thread_local = 0;
IN_SECTION(".CRT$XLA") const PIMAGE_TLS_CALLBACK before_callbacks = NULL;
IN_SECTION(".CRT$XLZ") const PIMAGE_TLS_CALLBACK after_callbacks = NULL;

ULONG _tls_index;
const IMAGE_TLS_DIRECTORY _tls_used = {
    .StartAddressOfRawData = (ULONG_PTR)&first_thread_local,
    .EndAddressOfRawData = (ULONG_PTR)&last_thread_local,
    .AddressOfIndex = (ULONG_PTR)&_tls_index,
    .AddressOfCallBacks = (ULONG_PTR)(&before_callbacks + 1),
};

/* Code that uses floating point refers to this, and never reads it. */
int _fltused;

/* A panic's type descriptor points at the table of C++'s type_info, and never calls through it. */
const void *const type_info_table __asm__("\"??_7type_info@@6B@\"") = NULL;

BOOL WINAPI _DllMainCRTStartup(HINSTANCE module, DWORD reason, void *reserved)
{
    return TRUE;
}
