package dev.granary.cli.internal.argument;

import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.error.BadInputException;
import dev.granary.files.internal.infer.TypeOptions;
import dev.granary.files.internal.read.ReadOptions;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how a file of any format spells its text, dates, numbers and nulls. */
public class SpellingOptions {
  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "For text that is not UTF-8, UTF-16 or Windows-1252, such as Shift_JIS.")
  private @Nullable String encoding;

  @Option(
      names = "--date-format",
      paramLabel = "[C=]PATTERN",
      description =
          "How dates are written, such as dd/MM/yyyy, unix-seconds or unix-millis."
              + " Can be repeated for columns.")
  private List<String> dateFormats = new ArrayList<>();

  @Option(names = "--decimal-mark", paramLabel = "MARK", description = "point or comma.")
  private @Nullable String decimalMark;

  @Option(
      names = "--null",
      paramLabel = "TEXT",
      description =
          "A cell such as NA, or NaN in JSON, that stands for null unless it is in quotes."
              + " Can be repeated.")
  private List<String> nulls = new ArrayList<>();

  public final Set<String> nulls() {
    return Set.copyOf(nulls);
  }

  public final Optional<Charset> encoding() {
    return checked(() -> Optional.ofNullable(encoding).map(ReadOptions::encoding));
  }

  public final TypeOptions typing(boolean text, List<String> types) {
    return checked(
        () -> new TypeOptions(text, types, dateFormats, Optional.ofNullable(decimalMark)));
  }

  /** A malformed option is a wrong call. */
  static <T> T checked(Supplier<T> options) {
    try {
      return options.get();
    } catch (BadInputException wrong) {
      throw new WrongCall(String.valueOf(wrong.getMessage()));
    }
  }
}
