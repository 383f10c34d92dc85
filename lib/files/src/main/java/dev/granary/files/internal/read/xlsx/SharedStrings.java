package dev.granary.files.internal.read.xlsx;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.granary.error.LimitExceededException;
import dev.granary.internal.Scratch;
import dev.granary.internal.Text;
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The texts that cells refer to by number. They lie in temporary files, outside the heap. */
final class SharedStrings {
  static final SharedStrings NONE =
      new SharedStrings(ByteBuffer.allocate(0), ByteBuffer.allocate(0));

  private static final int MOST_BYTES = 2_000_000_000;

  /** How a workbook writes a character that XML has no place for. */
  private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");

  private final ByteBuffer texts;
  private final ByteBuffer ends;

  private SharedStrings(ByteBuffer texts, ByteBuffer ends) {
    this.texts = texts;
    this.ends = ends;
  }

  static SharedStrings read(XmlPart part, String origin) throws IOException {
    try (FileChannel textFile = Scratch.open();
        FileChannel endFile = Scratch.open()) {
      DataOutputStream texts = buffered(textFile);
      DataOutputStream ends = buffered(endFile);
      while (part.nextChild(1, "si")) {
        texts.write(item(part).getBytes(UTF_8));
        ends.writeInt(texts.size());
        if (Math.max(texts.size(), ends.size()) > MOST_BYTES) {
          throw new LimitExceededException(
              origin + " has more than 2 GB of text. Save its sheets as CSV.");
        }
      }
      part.finish();
      texts.flush();
      ends.flush();
      return new SharedStrings(mapped(textFile), mapped(endFile));
    }
  }

  /** The text of the open element: all its runs, without hints on how to pronounce them. */
  static String item(XmlPart part) {
    StringBuilder text = new StringBuilder();
    for (int item = part.depth(); part.nextChild(item); ) {
      if (part.is("t") || (part.is("r") && part.nextChild(item + 1, "t"))) {
        part.appendText(text);
      }
    }
    return unescaped(text.toString());
  }

  static String unescaped(String text) {
    if (!text.contains("_x")) {
      return text;
    }
    String plain =
        ESCAPE
            .matcher(text)
            .replaceAll(
                escape ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(escape.group(1), 16))));
    return Text.isStorable(plain) ? plain : text;
  }

  /** Throws {@link IndexOutOfBoundsException} for a number that no text has. */
  String get(int number) {
    if (number < 0 || number >= ends.limit() / Integer.BYTES) {
      throw new IndexOutOfBoundsException(number);
    }
    int start = number == 0 ? 0 : ends.getInt((number - 1) * Integer.BYTES);
    byte[] bytes = new byte[ends.getInt(number * Integer.BYTES) - start];
    texts.get(start, bytes);
    return new String(bytes, UTF_8);
  }

  private static DataOutputStream buffered(FileChannel file) {
    return new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(file)));
  }

  private static ByteBuffer mapped(FileChannel file) throws IOException {
    return file.map(FileChannel.MapMode.READ_ONLY, 0, file.size());
  }
}
