package dev.granary.cli.internal.command;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigRenderOptions;
import com.typesafe.config.ConfigUtil;
import com.typesafe.config.ConfigValue;
import dev.granary.Granary;
import dev.granary.cli.internal.invocation.Configuration;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.error.BadInputException;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.config.GranaryConfig;
import dev.granary.spi.BackendProvider;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Command;

/** {@code granary init}. */
@Command(name = "init", description = "Write a commented granary.conf for the chosen backend.")
public final class InitCommand implements Runnable {
  private static final String HEADING =
      "# Granary's settings, in HOCON. A setting that is removed takes its default.\n";

  private final Invocation invocation;

  public InitCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    Configuration configuration = invocation.configuration();
    Config overrides = configuration.overrides();
    GranaryConfig.check(overrides);
    String backend = configuration.backend(overrides);
    Path file = configuration.file();
    try {
      Files.writeString(file, HEADING + render(overrides, backend), StandardOpenOption.CREATE_NEW);
    } catch (FileAlreadyExistsException exists) {
      throw new BadInputException(file + " exists already. Edit it, or remove it first.", exists);
    } catch (IOException failure) {
      throw DurableFiles.translate("write " + file, failure);
    }
    invocation.messages().say("Wrote " + file + " for the backend " + backend + ".");
  }

  private static String render(Config overrides, String backend) {
    Config defaults = Configuration.defaults().resolve();
    Set<String> used = new HashSet<>();
    Set<String> unused = new HashSet<>();
    for (BackendProvider provider : Granary.backends()) {
      Set<String> sections = provider.name().equals(backend) ? used : unused;
      sections.add(provider.name());
      sections.addAll(provider.sharedSections());
    }
    unused.removeAll(used);
    for (String section : unused) {
      defaults = defaults.withoutPath(ConfigUtil.joinPath("granary", section));
    }
    Config config = overrides.withFallback(defaults).resolve();
    for (Map.Entry<String, ConfigValue> setting : defaults.entrySet()) {
      // A value's origin carries its comment.
      String key = setting.getKey();
      if (config.hasPath(key)) {
        config =
            config.withValue(key, config.getValue(key).withOrigin(setting.getValue().origin()));
      }
    }
    return config
        .root()
        .render(ConfigRenderOptions.defaults().setOriginComments(false).setJson(false));
  }
}
