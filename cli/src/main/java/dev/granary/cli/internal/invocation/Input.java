package dev.granary.cli.internal.invocation;

import dev.granary.error.BadInputException;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.text.Decoding;
import java.io.Console;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringWriter;
import java.util.Arrays;

/** Standard input. */
public record Input(InputStream stream, boolean isTerminal) {
  public String all() {
    StringWriter text = new StringWriter();
    try {
      new Decoding(stream, null).transferTo(text);
      return text.toString();
    } catch (Decoding.Undecodable noText) {
      throw new BadInputException("Standard input: " + noText.getMessage() + " Give it as UTF-8.");
    } catch (IOException failure) {
      throw DurableFiles.translate("read standard input", failure);
    }
  }

  /** Asks twice on a terminal, without an echo. Otherwise it is the first line. */
  @SuppressWarnings("SystemConsoleNull")
  public String newPassword() {
    if (!isTerminal) {
      return all()
          .lines()
          .findFirst()
          .orElseThrow(() -> new BadInputException("Give the password on standard input."));
    }
    Console console = System.console();
    if (console == null) {
      throw new WrongCall(
          "The password cannot be asked for while the output is redirected. Pipe it in.");
    }
    char[] password = console.readPassword("Password: ");
    if (password == null) {
      throw new BadInputException("No password was typed.");
    }
    if (!Arrays.equals(password, console.readPassword("Again: "))) {
      throw new BadInputException("The two passwords differ.");
    }
    return new String(password);
  }
}
