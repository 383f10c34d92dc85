package dev.granary.internal.config;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigIncludeContext;
import com.typesafe.config.ConfigIncluder;
import com.typesafe.config.ConfigIncluderFile;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigParseOptions;
import dev.granary.internal.ClassPath;
import dev.granary.internal.text.TextFile;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Parses a HOCON file and the files that it includes. The library would read them all as UTF-8, and
 * replace the bytes that are not.
 */
final class HoconFile implements ConfigIncluder, ConfigIncluderFile {
  private final Path file;
  private final @Nullable ConfigIncluder fallback;

  private HoconFile(Path file, @Nullable ConfigIncluder fallback) {
    this.file = file;
    this.fallback = fallback;
  }

  static Config parse(Path file) {
    return ConfigFactory.parseString(
        TextFile.read(file).replaceAll("\r\n?", "\n"),
        ConfigParseOptions.defaults()
            .setClassLoader(ClassPath.application())
            .setOriginDescription(file.toString())
            .setSyntaxFromFilename(file.toString())
            .setIncluder(new HoconFile(file, null)));
  }

  @Override
  public ConfigIncluder withFallback(ConfigIncluder next) {
    return new HoconFile(file, fallback == null ? next : fallback.withFallback(next));
  }

  @Override
  public ConfigObject include(ConfigIncludeContext context, String name) {
    return parseIfThere(file.resolveSibling(name))
        .orElseGet(() -> Objects.requireNonNull(fallback).include(context, name));
  }

  @Override
  public ConfigObject includeFile(ConfigIncludeContext context, File name) {
    return parseIfThere(name.toPath())
        .orElseGet(() -> ConfigFactory.parseFileAnySyntax(name, context.parseOptions()).root());
  }

  /** HOCON lets an include leave out the extension, and then merges every file that fits. */
  private static Optional<ConfigObject> parseIfThere(Path included) {
    return Stream.of("", ".conf", ".json", ".properties")
        .map(extension -> Path.of(included + extension))
        .filter(Files::isRegularFile)
        .map(HoconFile::parse)
        .reduce(Config::withFallback)
        .map(Config::root);
  }
}
