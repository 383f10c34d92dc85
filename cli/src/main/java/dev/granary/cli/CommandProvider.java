package dev.granary.cli;

import java.util.List;

/**
 * Adds commands to the command line. {@link java.util.ServiceLoader} finds it, in Granary's own jar
 * and in those of the folder that {@code GRANARY_PLUGINS} names.
 */
public interface CommandProvider {
  /**
   * Returns new objects of classes with picocli's {@code @Command}, each a command or a group of
   * them. This is called for every call of the command line, before its arguments are parsed, so it
   * should do nothing but make them.
   *
   * <p>A command fails by throwing a {@link dev.granary.error.GranaryException}, whose message is
   * shown.
   */
  List<Object> commands(CommandContext context);
}
