<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-relibench">
    <comment>Relibench project</comment>
    <sub-class-of type="application/json"/>
    <icon name="relibench"/>
    <glob pattern="*.relibench"/>
  </mime-type>
</mime-info>
