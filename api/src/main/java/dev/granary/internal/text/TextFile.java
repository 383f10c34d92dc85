package dev.granary.internal.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A file of text, compressed or not, that can be read any number of times. For one thread. */
public final class TextFile {
  /** The most characters that a file may have if it is read whole. */
  private static final int LONGEST_SCRIPT = 32_000_000;

  private static final int BUFFER = 8192;

  private final Path path;
  private final String origin;
  private final @Nullable Charset encoding;
  private final String advice;
  private @Nullable Decoding latest;

  private TextFile(Path path, String origin, @Nullable Charset encoding, String advice) {
    this.path = path;
    this.origin = origin;
    this.encoding = encoding;
    this.advice = advice;
  }

  /** For a command that has {@code --encoding}. Messages call the file {@code origin}. */
  public static TextFile of(Path path, String origin, Optional<Charset> encoding) {
    return new TextFile(
        path,
        origin,
        encoding.orElse(null),
        "Name its encoding with --encoding, or save it as UTF-8.");
  }

  /** The whole text of a script or a configuration. */
  public static String read(Path path) {
    if (!Files.isRegularFile(path)) {
      throw new NotFoundException("There is no file " + path + ".");
    }
    TextFile file = new TextFile(path, path.toString(), null, "Save the file as UTF-8.");
    StringBuilder text = new StringBuilder();
    char[] buffer = new char[BUFFER];
    try (Reader reader = file.open()) {
      for (int read = reader.read(buffer); read >= 0; read = reader.read(buffer)) {
        if (text.append(buffer, 0, read).length() > LONGEST_SCRIPT) {
          throw new LimitExceededException(
              path + " has more than " + LONGEST_SCRIPT + " characters. Split it.");
        }
      }
    } catch (IOException failure) {
      throw file.translate(failure);
    }
    return text.toString();
  }

  public String origin() {
    return origin;
  }

  public Reader open() throws IOException {
    Decoding text = new Decoding(Unpacking.open(path, origin), encoding);
    latest = text;
    return text;
  }

  /** The first bytes, unpacked, as one character each. */
  public String signature() throws IOException {
    try (InputStream bytes = Unpacking.open(path, origin)) {
      return new String(bytes.readNBytes(16), ISO_8859_1);
    }
  }

  /** What a person should know about the encoding, after a pass to the end. */
  public List<String> notes() {
    return latest != null && latest.isGuess()
        ? List.of(
            "Read as Windows-1252, as it is not UTF-8. If letters look wrong, use --encoding.")
        : List.of();
  }

  /** The error for a failed read. */
  public GranaryException translate(IOException failure) {
    if (!(failure instanceof Decoding.Undecodable)) {
      return Unpacking.translate(origin, failure);
    }
    return new BadInputException(
        "%s, %s: %s %s".formatted(origin, placeOfFault(), failure.getMessage(), advice), failure);
  }

  /** A parser reads ahead of what it has parsed, so the place takes a pass of its own. */
  private String placeOfFault() {
    long line = 1;
    long column = 1;
    char previous = 0;
    char[] buffer = new char[BUFFER];
    try (Reader text = open()) {
      for (int read = text.read(buffer); read >= 0; read = text.read(buffer)) {
        for (int index = 0; index < read; index++) {
          char unit = buffer[index];
          line += unit == '\r' || (unit == '\n' && previous != '\r') ? 1 : 0;
          column = unit == '\r' || unit == '\n' ? 1 : column + 1;
          previous = unit;
        }
      }
    } catch (IOException reached) {
      // The same fault again, with everything before it counted.
    }
    return "line " + line + ", column " + column;
  }
}
