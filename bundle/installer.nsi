; The installer for one user, with no administrator. installer.py defines VERSION, FOLDER, SETUP and ICON.
; With /S it asks nothing, and exits with 2 if it cannot install.

Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
SetCompressorDictSize 32
AllowSkipFiles off

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define WINDOW "$INSTDIR\naladka-gui.exe"
!define COMMAND_LINE "$INSTDIR\naladka.exe"
!define SHORTCUT "$SMPROGRAMS\Naladka.lnk"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Naladka"
!define WINDOWS_10_1809 17763

Name "Naladka"
OutFile "${SETUP}"
BrandingText "Naladka ${VERSION}"
; Backups and records are in $LOCALAPPDATA\naladka, which nothing here touches.
InstallDir "$LOCALAPPDATA\Programs\Naladka"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(Kept)"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES

; NSIS takes the language of Windows, or else the first.
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE Russian

LangString Welcome ${LANG_ENGLISH} "Naladka ${VERSION} will be installed for you alone, in$\n$INSTDIR$\n$\nIt gets an entry in the Start menu, and opens .mk10 and .naladka files by a double-click.$\n$\nAn earlier version is replaced. Your backups, records and preferences stay as they are."
LangString Welcome ${LANG_RUSSIAN} "Naladka ${VERSION} будет установлена только для вас, в папку$\n$INSTDIR$\n$\nОна появится в меню «Пуск» и будет открывать файлы .mk10 и .naladka по двойному щелчку.$\n$\nПрежняя версия будет заменена. Резервные копии, протоколы и настройки программы сохранятся."
LangString Kept ${LANG_ENGLISH} "Naladka will be removed. Your backups, records and preferences stay in $LOCALAPPDATA\naladka."
LangString Kept ${LANG_RUSSIAN} "Naladka будет удалена. Резервные копии, протоколы и настройки программы останутся в папке $LOCALAPPDATA\naladka."
LangString Running ${LANG_ENGLISH} "Naladka is running. Let it finish its work with the modules, close it, and try again."
LangString Running ${LANG_RUSSIAN} "Naladka запущена. Дождитесь окончания работы с модулями, закройте её и повторите попытку."
LangString OldWindows ${LANG_ENGLISH} "Naladka needs 64-bit Windows 10 version 1809 or later."
LangString OldWindows ${LANG_RUSSIAN} "Для Naladka нужна 64-разрядная Windows 10 версии 1809 или новее."
LangString NotAssociated ${LANG_ENGLISH} "Naladka is installed, but a double-click will not open its files yet. Switch that on in its Help menu."
LangString NotAssociated ${LANG_RUSSIAN} "Naladka установлена, но двойной щелчок пока не открывает её файлы. Включите это в меню «Справка»."

; A running program's file cannot be opened for writing. It is never ended from here: it may be writing to a module.
!macro RefuseWhileRunning PROGRAM
    ${DoWhile} ${FileExists} "${PROGRAM}"
        ClearErrors
        FileOpen $0 "${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(Running)" /SD IDCANCEL IDRETRY`
            SetErrorLevel 2
            Quit
        ${EndIf}
    ${Loop}
!macroend

; Only what the installer brought is removed, never a user's files beside it.
!macro RemoveProgram
    !insertmacro RefuseWhileRunning "${WINDOW}"
    !insertmacro RefuseWhileRunning "${COMMAND_LINE}"
    ${If} ${FileExists} "${COMMAND_LINE}"
        !ifdef __UNINSTALL__
            ; The association may have gone to another copy of the program since.
            ReadRegStr $0 HKCU "Software\Classes\Naladka.Settings\shell\open\command" ""
            ${If} $0 == '"${WINDOW}" "%1"'
                nsExec::Exec '"${COMMAND_LINE}" associate off'
                Pop $0
            ${EndIf}
        !endif
        RMDir /r "$INSTDIR\_internal"
        RMDir /r "$INSTDIR\licences"
        Delete "${WINDOW}"
        Delete "${COMMAND_LINE}"
    ${EndIf}
!macroend

Function .onInit
    ${IfNot} ${RunningX64}
    ${OrIfNot} ${AtLeastBuild} ${WINDOWS_10_1809}
        MessageBox MB_OK|MB_ICONSTOP "$(OldWindows)" /SD IDOK
        SetErrorLevel 2
        Quit
    ${EndIf}
FunctionEnd

Section
    !insertmacro RemoveProgram
    SetOutPath "$INSTDIR"
    File /r "${FOLDER}\*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "Naladka"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "${WINDOW}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1

    ; The program starts in the user's documents, so that nothing is saved among its own files.
    SetOutPath "$DOCUMENTS"
    CreateShortcut "${SHORTCUT}" "${WINDOW}"

    ; The program remembers an extension's earlier owner, to give it back.
    nsExec::Exec '"${COMMAND_LINE}" associate on'
    Pop $0
    ${If} $0 != 0
        MessageBox MB_OK|MB_ICONEXCLAMATION "$(NotAssociated)" /SD IDOK
    ${EndIf}
SectionEnd

Section Uninstall
    !insertmacro RemoveProgram
    Delete "${SHORTCUT}"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
SectionEnd
