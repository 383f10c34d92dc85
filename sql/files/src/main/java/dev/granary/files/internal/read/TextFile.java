package dev.granary.files.internal.read;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.internal.DurableFiles;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Decodes a file: UTF-8, or what its byte-order mark says. No byte is ever replaced. */
public record TextFile(Path path, String origin) {
  private static final int BUFFER = 8192;

  /** The start of a file that is not text, and what such a file is. */
  private static final Map<String, String> SIGNATURES =
      Map.of(
          "\u001f\u008b", "is compressed. Unpack it first.",
          "PK\u0003\u0004", "is a workbook or a zip archive. Save or unpack it as CSV.",
          "\u00d0\u00cf\u0011\u00e0", "is a workbook. Save it as CSV.");

  /** The whole text of a small file. */
  public String read() {
    StringWriter text = new StringWriter();
    try (Reader reader = open()) {
      reader.transferTo(text);
    } catch (IOException failure) {
      throw translate(failure);
    }
    return text.toString();
  }

  Reader open() throws IOException {
    Encoding encoding = encoding();
    return new InputStreamReader(content(encoding), encoding.charset.newDecoder());
  }

  /** The first bytes, one character each. */
  String signature() throws IOException {
    try (InputStream bytes = Files.newInputStream(path)) {
      return new String(bytes.readNBytes(16), ISO_8859_1);
    }
  }

  /** The error for a failed read. */
  GranaryException translate(IOException failure) {
    if (!(failure instanceof CharacterCodingException)) {
      return DurableFiles.translate("read " + origin, failure);
    }
    try {
      Encoding encoding = encoding();
      return new BadInputException(
          "%s, line %s: This is not %s text. Save the file as UTF-8."
              .formatted(origin, firstBadLine(encoding), encoding.charset),
          failure);
    } catch (IOException again) {
      return DurableFiles.translate("read " + origin, again);
    }
  }

  private InputStream content(Encoding encoding) throws IOException {
    InputStream bytes = Files.newInputStream(path);
    bytes.readNBytes(encoding.markLength);
    return bytes;
  }

  private Encoding encoding() throws IOException {
    String start = signature();
    SIGNATURES.forEach(
        (signature, advice) -> {
          if (start.startsWith(signature)) {
            throw new BadInputException(origin + " " + advice);
          }
        });
    if (start.startsWith("\u00ff\u00fe\0\0") || start.startsWith("\0\0\u00fe\u00ff")) {
      return new Encoding(Charset.forName(start.charAt(0) == 0 ? "UTF-32BE" : "UTF-32LE"), 4);
    }
    if (start.startsWith("\u00ff\u00fe") || start.startsWith("\u00fe\u00ff")) {
      return new Encoding(start.startsWith("\u00ff") ? UTF_16LE : UTF_16BE, 2);
    }
    if (start.substring(0, Math.min(start.length(), 4)).indexOf(0) >= 0) {
      throw new BadInputException(
          origin + " is not text, or is UTF-16 without a byte-order mark. Save it as UTF-8.");
    }
    return new Encoding(UTF_8, start.startsWith("\u00ef\u00bb\u00bf") ? 3 : 0);
  }

  /** A reader decodes ahead of its parser, so the line takes a pass of its own. */
  private long firstBadLine(Encoding encoding) throws IOException {
    CharsetDecoder decoder = encoding.charset.newDecoder();
    ByteBuffer bytes = ByteBuffer.allocate(2 * BUFFER);
    CharBuffer text = CharBuffer.allocate(2 * BUFFER);
    long line = 1;
    char previous = 0;
    try (InputStream content = content(encoding)) {
      while (true) {
        byte[] chunk = content.readNBytes(BUFFER);
        CoderResult result = decoder.decode(bytes.put(chunk).flip(), text.clear(), false);
        bytes.compact();
        for (text.flip(); text.hasRemaining(); ) {
          char unit = text.get();
          line += unit == '\r' || (unit == '\n' && previous != '\r') ? 1 : 0;
          previous = unit;
        }
        if (result.isError() || chunk.length == 0) {
          return line;
        }
      }
    }
  }

  private record Encoding(Charset charset, int markLength) {}
}
