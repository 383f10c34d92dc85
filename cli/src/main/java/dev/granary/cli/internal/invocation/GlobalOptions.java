package dev.granary.cli.internal.invocation;

import dev.granary.Granary;
import dev.granary.cli.internal.output.Format;
import dev.granary.internal.config.GranaryConfig;
import dev.granary.spi.BackendProvider;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options that go before or after any command. */
public final class GlobalOptions {
  @Option(
      names = "--config",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      order = 100,
      description = "The configuration file. Default: ./granary.conf, if there is one.")
  @Nullable Path config;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      scope = ScopeType.INHERIT,
      order = 101,
      description = "The folder for the store's files. Default: ./granary-data.")
  @Nullable Path data;

  @Option(
      names = "--backend",
      paramLabel = "NAME",
      scope = ScopeType.INHERIT,
      order = 102,
      completionCandidates = BackendNames.class,
      description = "How the tables are kept; see the backends command.")
  @Nullable String backend;

  @Option(
      names = "--store",
      paramLabel = "NAME",
      scope = ScopeType.INHERIT,
      order = 103,
      description = "A store under granary.stores, in place of the main one.")
  String store = GranaryConfig.MAIN_STORE;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      scope = ScopeType.INHERIT,
      order = 105,
      description = "table (the default), csv, json or jsonl.")
  Format format = Format.TABLE;

  @Option(
      names = "--verbose",
      scope = ScopeType.INHERIT,
      order = 106,
      description = "Show the stack trace of a failure.")
  boolean verbose;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      order = 107,
      description = "Show this help.")
  boolean help;

  final List<String> settings = new ArrayList<>();

  /** A list field would be started afresh by each subcommand. */
  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      scope = ScopeType.INHERIT,
      order = 104,
      description = "A setting below granary. Can be repeated.")
  void set(@Nullable String setting) {
    if (setting != null) {
      settings.add(setting);
    }
  }

  public boolean isVerbose() {
    return verbose;
  }

  static final class BackendNames implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return Granary.backends().stream().map(BackendProvider::name).iterator();
    }
  }
}
