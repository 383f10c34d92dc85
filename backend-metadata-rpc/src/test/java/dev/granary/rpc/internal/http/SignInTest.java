package dev.granary.rpc.internal.http;

import static dev.granary.rpc.Rig.PASSWORD;
import static dev.granary.rpc.Rig.basic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.base.Ticker;
import com.typesafe.config.ConfigFactory;
import dev.granary.rpc.Rig;
import dev.granary.rpc.internal.protocol.ProtocolError;
import dev.granary.rpc.internal.service.RpcDatabases;
import dev.granary.rpc.internal.settings.RpcSettings;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SignInTest {
  private final AtomicLong nanos = new AtomicLong();
  private RpcDatabases site;
  private SignIn signIn;

  @BeforeEach
  void open(@TempDir Path folder) {
    try (Rig rig = new Rig(folder)) {
      rig.call("users.add", "['ann', '%s']", PASSWORD);
      rig.call("users.add", "['bob', '%s']", PASSWORD);
      site =
          new RpcDatabases(
              RpcSettings.read(
                  rig.config()
                      .withFallback(ConfigFactory.defaultReference())
                      .getConfig("granary")));
    }
    signIn =
        new SignIn(
            site,
            new Ticker() {
              @Override
              public long read() {
                return nanos.get();
              }
            });
  }

  @AfterEach
  void close() {
    site.close();
  }

  @Test
  void theWaitDoublesAndThenEnds() {
    IntStream.range(0, 5).forEach(attempt -> fails("ann", "here"));
    assertWaits("ann", 2);
    assertThat(signIn.check(basic("ann", PASSWORD), "elsewhere").name()).isEqualTo("ann");
    nanos.addAndGet(TimeUnit.SECONDS.toNanos(2));
    fails("ann", "here");
    assertWaits("ann", 4);

    nanos.addAndGet(TimeUnit.SECONDS.toNanos(4));

    assertThat(signIn.check(basic("ann", PASSWORD), "here").name()).isEqualTo("ann");
  }

  @Test
  void anAddressThatTriesManyNamesGetsNoMoreSlowHashesAndAKnownPasswordNeedsNone() {
    signIn.check(basic("ann", PASSWORD), "here");

    IntStream.range(0, 30).forEach(attempt -> fails("name " + attempt, "here"));

    assertWaits("bob", 2);
    assertThat(signIn.check(basic("ann", PASSWORD), "here").name()).isEqualTo("ann");
  }

  private void fails(String user, String address) {
    assertThatThrownBy(() -> signIn.check(basic(user, "a guess"), address))
        .isInstanceOf(ProtocolError.class);
  }

  private void assertWaits(String user, long seconds) {
    assertThatThrownBy(() -> signIn.check(basic(user, PASSWORD), "here"))
        .isInstanceOfSatisfying(
            SignIn.Throttled.class, throttled -> assertThat(throttled.seconds).isEqualTo(seconds));
  }
}
