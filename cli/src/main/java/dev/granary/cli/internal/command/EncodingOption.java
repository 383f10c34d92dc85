package dev.granary.cli.internal.command;

import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.error.BadInputException;
import dev.granary.files.internal.read.ReadOptions;
import java.nio.charset.Charset;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option of every command that reads data as text. */
public class EncodingOption {
  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "For text that is not UTF-8, UTF-16 or Windows-1252, such as Shift_JIS.")
  private @Nullable String encoding;

  public final Optional<Charset> encoding() {
    try {
      return Optional.ofNullable(encoding).map(ReadOptions::encoding);
    } catch (BadInputException wrong) {
      throw new WrongCall(String.valueOf(wrong.getMessage()));
    }
  }
}
