<?xml version="1.0" encoding="UTF-8"?>
<!-- A copy in a home's conf/ takes the place of this file. -->
<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <charset>UTF-8</charset>
      <!-- Messages hold users' text, so control characters are replaced. -->
      <pattern>%d{yyyy-MM-dd HH:mm:ss.SSS} %-5level %replace(%msg){'[\p{Cc}\p{Cf}]', '?'}%n%replace(%ex){'[\p{Cc}\p{Cf}&amp;&amp;[^\n\t]]', '?'}%nopex</pattern>
    </encoder>
  </appender>

  <logger name="io.patchbay" level="${io.patchbay.log}"/>
  <root level="${io.patchbay.log.framework}">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
