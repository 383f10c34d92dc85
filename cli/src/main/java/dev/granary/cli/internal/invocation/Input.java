package dev.granary.cli.internal.invocation;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.granary.error.BadInputException;
import dev.granary.internal.DurableFiles;
import java.io.Console;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;

/** Standard input, in UTF-8. */
public record Input(InputStream stream, boolean isTerminal) {
  public String all() {
    try {
      String text = UTF_8.newDecoder().decode(ByteBuffer.wrap(stream.readAllBytes())).toString();
      return text.startsWith("\ufeff") ? text.substring(1) : text;
    } catch (CharacterCodingException notUtf8) {
      throw new BadInputException("Standard input is not UTF-8.");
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
    if (password == null || !Arrays.equals(password, console.readPassword("Again: "))) {
      throw new BadInputException("The two passwords differ.");
    }
    return new String(password);
  }
}
