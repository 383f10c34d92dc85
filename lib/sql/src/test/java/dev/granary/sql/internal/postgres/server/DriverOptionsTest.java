package dev.granary.sql.internal.postgres.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

class DriverOptionsTest {
  @Test
  void theOptionsOfLibpqGetTheDriversNamesAndValues() {
    assertThat(
            DriverOptions.translate(
                Map.of(
                    "target_session_attrs",
                    "read-write",
                    "channel_binding",
                    "require",
                    "sslmode",
                    "require",
                    "keepalives",
                    "0"),
                false))
        .isEqualTo(
            Map.of(
                "targetServerType",
                "primary",
                "channelBinding",
                "require",
                "sslmode",
                "require",
                "tcpKeepAlive",
                "false"));
  }

  @Test
  void severalHostsMeanThePrimaryUnlessAStandbyIsAskedFor() {
    assertThat(DriverOptions.translate(Map.of(), false)).isEmpty();
    assertThat(DriverOptions.translate(Map.of("target_session_attrs", "any"), true))
        .containsEntry("targetServerType", "primary");
    assertThat(DriverOptions.translate(Map.of("target_session_attrs", "standby"), true))
        .containsEntry("targetServerType", "secondary");
  }
}
