package dev.granary.internal.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * Guesses the character encoding of a file from its bytes. No method but {@link #takeMark} moves
 * the buffer.
 */
final class Encodings {
  static final Charset WESTERN = Charset.forName("windows-1252");

  /** The mark of UTF-32LE starts with that of UTF-16LE, and so comes first. */
  private static final List<Charset> MARKED =
      List.of(UTF_8, Charset.forName("UTF-32LE"), Charset.forName("UTF-32BE"), UTF_16LE, UTF_16BE);

  /** First bytes of UTF-8 that Windows-1252 text all but never puts before a continuation byte. */
  private static final String TELLING_STARTS =
      "\u00c2\u00c3\u00c4\u00c5\u00d0\u00d1\u00e2\u00ef\u00f0";

  /**
   * What other encodings look like as Windows-1252: a word made of accents alone, a sign or a rare
   * capital inside a word, and the florin that starts each katakana.
   */
  private static final Pattern GARBLED =
      Pattern.compile(
          "([^\\p{ASCII}])(?!\\1)[^\\p{ASCII}]{3,}+"
              + "|(?<=[a-z])[‚„†‡ˆ‰‹›˜“”¡¢£¤¥¦§¨©«¬¯±³¶¸¹»¼½¾¿](?=[a-z])"
              + "|(?<=[a-z])[ŠŒŽŸ]|(?<=[A-Z])[ŠŒŽŸ](?=[a-z])|ƒ");

  private Encodings() {}

  /** Steps over a byte-order mark, and says whose it is. */
  static Optional<Charset> takeMark(ByteBuffer bytes) {
    for (Charset charset : MARKED) {
      ByteBuffer mark = charset.encode("\ufeff");
      if (bytes.remaining() >= mark.remaining()
          && bytes.slice(bytes.position(), mark.remaining()).equals(mark)) {
        bytes.position(bytes.position() + mark.remaining());
        return Optional.of(charset);
      }
    }
    return Optional.empty();
  }

  /** UTF-16 without a mark has a zero beside each ASCII character, always on the same side. */
  static Optional<Charset> unmarkedUtf16(ByteBuffer bytes) {
    int length = Math.min(bytes.limit(), 4096);
    int[] zeros = new int[2];
    for (int index = 0; index < length; index++) {
      zeros[index % 2] += bytes.get(index) == 0 ? 1 : 0;
    }
    int most = Math.max(zeros[0], zeros[1]);
    boolean wide = most > 1 && most * 8 >= length && Math.min(zeros[0], zeros[1]) * 8 < most;
    return wide ? Optional.of(zeros[0] == most ? UTF_16BE : UTF_16LE) : Optional.empty();
  }

  static boolean isUtf8(ByteBuffer bytes, boolean complete) {
    return !UTF_8
        .newDecoder()
        .decode(bytes.duplicate(), CharBuffer.allocate(bytes.remaining()), complete)
        .isError();
  }

  /** Where the first character is that can only be meant as UTF-8, or -1. */
  static int firstUtf8(ByteBuffer bytes) {
    for (int index = bytes.position(); index < bytes.limit(); index++) {
      int start = bytes.get(index) & 0xff;
      int length = start < 0xe0 ? 2 : start < 0xf0 ? 3 : 4;
      if (start > 0x7f
          && TELLING_STARTS.indexOf(start) >= 0
          && index + length <= bytes.limit()
          && isUtf8(bytes.slice(index, length), true)) {
        return index;
      }
    }
    return -1;
  }

  /** Whether the whole buffer reads as a language that Windows-1252 is for. */
  static boolean looksWestern(ByteBuffer bytes) {
    String text = WESTERN.decode(bytes.duplicate().rewind()).toString();
    long special = text.chars().filter(unit -> unit > 0x7f).count();
    long garbled =
        GARBLED.matcher(text).results().map(MatchResult::group).mapToLong(String::length).sum();
    return text.indexOf('\ufffd') < 0 && garbled * 3 < special;
  }
}
