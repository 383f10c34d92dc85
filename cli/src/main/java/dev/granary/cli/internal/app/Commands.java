package dev.granary.cli.internal.app;

import static dev.granary.internal.Names.quote;

import dev.granary.cli.CommandContext;
import dev.granary.cli.CommandProvider;
import dev.granary.error.BadConfigurationException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.ServiceLoader;
import picocli.CommandLine.Command;

/** Finds the commands and groups of every {@link CommandProvider}. */
final class Commands {
  private Commands() {}

  /** Returns the commands by name, in the order of the class path. */
  static Map<String, Object> all(CommandContext context) {
    Map<String, Object> commands = new LinkedHashMap<>();
    for (CommandProvider provider :
        ServiceLoader.load(CommandProvider.class, Commands.class.getClassLoader())) {
      for (Object command : provider.commands(context)) {
        Command declared = command.getClass().getAnnotation(Command.class);
        if (declared == null) {
          throw refusal(provider, "has no @Command on " + command.getClass().getName());
        }
        if (declared.name().equals("help")
            || commands.putIfAbsent(declared.name(), command) != null) {
          throw refusal(
              provider, "adds the command " + quote(declared.name()) + ", which exists already");
        }
      }
    }
    return commands;
  }

  private static BadConfigurationException refusal(CommandProvider provider, String fault) {
    return new BadConfigurationException(
        "The plug-in %s %s. Take its jar out of GRANARY_PLUGINS."
            .formatted(provider.getClass().getName(), fault));
  }
}
