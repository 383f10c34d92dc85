package dev.granary.spring;

import com.typesafe.config.Config;
import dev.granary.fixtures.PostgresFixture;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.springframework.boot.Banner;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts small applications, each with a store of its own. */
final class Applications implements AfterEachCallback {
  /** The last is a backend on the application's own pool. */
  static final List<String> SETUPS =
      List.of(
          "sqlite-split",
          "versioned",
          "pick-storage",
          "temporal",
          "metadata-rpc",
          "temporal shared");

  private final Deque<Runnable> closing = new ArrayDeque<>();

  ConfigurableApplicationContext start(
      String setup, Path folder, Class<?> application, String... properties) {
    String backend = setup.split(" ")[0];
    SpringApplicationBuilder builder =
        new SpringApplicationBuilder(application)
            .bannerMode(Banner.Mode.OFF)
            .registerShutdownHook(false)
            .logStartupInfo(false)
            .properties("granary.backend=" + backend, "granary.data-dir=" + folder);
    if (!backend.equals("sqlite-split")) {
      PostgresFixture fixture = new PostgresFixture(backend);
      Config place = fixture.newStore(folder);
      closing.push(() -> fixture.discard(place));
      URI url = URI.create(place.getString("granary.postgres.url"));
      String[] login = url.getUserInfo().split(":");
      builder.properties(
          setup.endsWith("shared")
              ? new String[] {
                "spring.datasource.url=jdbc:postgresql://"
                    + url.getHost()
                    + ":"
                    + url.getPort()
                    + url.getPath(),
                "spring.datasource.username=" + login[0],
                "spring.datasource.password=" + login[1]
              }
              : new String[] {"granary.postgres.url=" + url});
    }
    ConfigurableApplicationContext context = builder.properties(properties).run();
    closing.push(context::close);
    return context;
  }

  @Override
  public void afterEach(ExtensionContext context) {
    closing.forEach(Runnable::run);
  }
}
