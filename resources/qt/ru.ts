<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="ru">
<context>
  <name>QFileDialog</name>
  <message><source>&amp;Look in:</source><translation>&amp;Папка:</translation></message>
  <message><source>Files of &amp;type:</source><translation>&amp;Тип файлов:</translation></message>
</context>
<context>
  <name>QAbstractFileIconProvider</name>
  <message><source>Drive</source><translation>Диск</translation></message>
  <message><source>File</source><translation>Файл</translation></message>
  <message><source>File Folder</source><translation>Папка с файлами</translation></message>
  <message><source>Folder</source><translation>Папка</translation></message>
  <message><source>Alias</source><translation>Псевдоним</translation></message>
  <message><source>Shortcut</source><translation>Ярлык</translation></message>
  <message><source>Unknown</source><translation>Неизвестно</translation></message>
</context>
</TS>
