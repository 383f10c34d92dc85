package dev.granary.internal.text;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Decodes in one pass, and never replaces a byte. A byte-order mark decides the encoding, then the
 * one given. Otherwise the text counts as ASCII until it is not, and what follows there chooses
 * between UTF-8 and Windows-1252. All the text before a fault is delivered first.
 */
public final class Decoding extends Reader {
  private static final int BUFFER = 1 << 16;
  private static final String MIXED = "The text is partly UTF-8 and partly something else.";

  private final InputStream source;
  private final @Nullable Charset given;
  private final ByteBuffer bytes = ByteBuffer.allocate(BUFFER).flip();
  private final CharBuffer text = CharBuffer.allocate(BUFFER).flip();
  private CharsetDecoder decoder = US_ASCII.newDecoder();
  private State state = State.NEW;
  private boolean ended;
  private boolean utf8Ahead;

  private enum State {
    NEW,
    KNOWN,
    ASCII_SO_FAR,
    SEEMS_UTF_8,
    SEEMS_WESTERN
  }

  /** Bytes that are no text. The message is a sentence for users. */
  public static final class Undecodable extends IOException {
    private static final long serialVersionUID = 1;

    Undecodable(String message) {
      super(message);
    }
  }

  public Decoding(InputStream source, @Nullable Charset given) {
    this.source = source;
    this.given = given;
  }

  /** Whether the text was taken for Windows-1252, which bytes cannot prove. */
  boolean isGuess() {
    return state == State.SEEMS_WESTERN;
  }

  @Override
  public int read(char[] target, int offset, int length) throws IOException {
    if (!text.hasRemaining() && !decode()) {
      return -1;
    }
    int count = Math.min(length, text.remaining());
    text.get(target, offset, count);
    return count;
  }

  private boolean decode() throws IOException {
    if (state == State.NEW) {
      start();
    }
    while (true) {
      CoderResult result = decoder.decode(bytes, text.clear(), ended);
      if (text.flip().hasRemaining()) {
        return true;
      }
      if (result.isError()) {
        choose();
      } else if (utf8Ahead) {
        throw new Undecodable(MIXED);
      } else if (ended) {
        return false;
      } else {
        fill();
      }
    }
  }

  private void start() throws IOException {
    fill();
    Optional<Charset> known =
        Encodings.takeMark(bytes)
            .or(() -> Optional.ofNullable(given).filter(named -> !named.equals(UTF_16)))
            .or(() -> Encodings.unmarkedUtf16(bytes))
            .or(() -> Optional.ofNullable(given));
    state = known.isPresent() ? State.KNOWN : State.ASCII_SO_FAR;
    decoder = known.orElse(US_ASCII).newDecoder();
  }

  /** Chooses another encoding, at a byte that the present decoder refuses. */
  private void choose() throws IOException {
    if (state != State.ASCII_SO_FAR) {
      throw new Undecodable(
          state == State.SEEMS_UTF_8 ? MIXED : "This is not " + decoder.charset() + " text.");
    }
    fill();
    if (Encodings.isUtf8(bytes, ended) || Encodings.firstUtf8(bytes) >= 0) {
      state = State.SEEMS_UTF_8;
      decoder = UTF_8.newDecoder();
    } else if (Encodings.looksWestern(bytes)) {
      state = State.SEEMS_WESTERN;
      decoder = Encodings.WESTERN.newDecoder();
    } else {
      throw new Undecodable("This is not UTF-8, UTF-16 or Windows-1252 text.");
    }
  }

  private void fill() throws IOException {
    // The last byte that was decoded stays, as it shows whether the next is inside a word.
    int kept = Math.min(1, bytes.position());
    bytes.position(bytes.position() - kept).compact();
    int read = source.readNBytes(bytes.array(), bytes.position(), bytes.remaining());
    ended = read < bytes.remaining();
    bytes.limit(bytes.position() + read).position(kept);
    int utf8 = isGuess() ? Encodings.firstUtf8(bytes) : -1;
    if (utf8 >= 0) {
      utf8Ahead = true;
      bytes.limit(utf8);
    }
  }

  @Override
  public void close() throws IOException {
    source.close();
  }
}
