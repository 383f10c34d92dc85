package dev.granary.cli;

import dev.granary.cli.internal.app.Cli;
import dev.granary.cli.internal.invocation.Environment;
import dev.granary.cli.internal.invocation.Input;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.nio.file.Path;

/** The entry point of the {@code granary} command. */
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    // System.out would hide a failed write, and encode for the locale.
    Environment environment =
        new Environment(
            Path.of(""),
            new Input(System.in, isTerminal("granary.terminal.in")),
            new FileOutputStream(FileDescriptor.out),
            isTerminal("granary.terminal.out"),
            new FileOutputStream(FileDescriptor.err),
            isTerminal("granary.terminal.err"));
    System.exit(Cli.run(environment, arguments));
  }

  /** Java cannot tell this for a single stream, so the launcher passes it on. */
  @SuppressWarnings("SystemConsoleNull")
  private static boolean isTerminal(String property) {
    String told = System.getProperty(property);
    return told == null ? System.console() != null : Boolean.parseBoolean(told);
  }
}
