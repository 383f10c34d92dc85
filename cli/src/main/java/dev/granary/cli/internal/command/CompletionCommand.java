package dev.granary.cli.internal.command;

import dev.granary.cli.internal.invocation.Invocation;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Prints a script that completes commands and options. */
@Command(name = "completion", description = "Print a completion script for Bash and Zsh.")
public final class CompletionCommand implements Runnable {
  private final Invocation invocation;

  @Spec private CommandSpec spec;

  public CompletionCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    AutoComplete.bash("granary", spec.root().commandLine())
        .lines()
        .forEach(invocation.results()::line);
  }
}
