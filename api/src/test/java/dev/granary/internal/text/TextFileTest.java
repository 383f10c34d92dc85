package dev.granary.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.primitives.Bytes;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextFileTest {
  private static final String LONG_START = "plain line\r\n".repeat(10_000);

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "UTF-8, Zoë 麦 🌾",
    "UTF-16, Zoë 麦 🌾",
    "UTF-16LE, Zoë 麦 🌾",
    "UTF-16BE, Zoë",
    "X-UTF-32LE-BOM, Zoë 🌾",
    "windows-1252, café",
    "windows-1252, „Fuß“ für 5 €",
    "windows-1252, « un café\u00a0» l’été",
    "windows-1252, €€€€ 20 °C 3 m²"
  })
  void ordinaryEncodingsAreFoundWhereverTheyFirstShow(String encoding, String text)
      throws IOException {
    for (String whole : new String[] {text, LONG_START + (text + "\n").repeat(20_000)}) {
      assertThat(read(whole.getBytes(Charset.forName(encoding)))).isEqualTo(whole);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "windows-1251, Рожь озимая",
    "GBK, 小麦价格",
    "Shift_JIS, ライ麦",
    "EUC-KR, 호밀 가격",
    "windows-1250, żyto białe",
    "IBM850, crème brûlée",
    "x-MacRoman, Müller und Käse"
  })
  void otherEncodingsAreNotTakenForWindows1252(String encoding, String text) {
    assertThatThrownBy(() -> read(("a\n" + text).getBytes(Charset.forName(encoding))))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("line 2, column ")
        .hasMessageContaining("Save the file as UTF-8");
  }

  @Test
  void aMixtureIsRefusedWhereItChanges() {
    byte[] utf8 = "café\n".getBytes(UTF_8);
    byte[] western = "café\n".getBytes(Encodings.WESTERN);
    byte[] gap = LONG_START.getBytes(UTF_8);
    assertThatThrownBy(() -> read(Bytes.concat(utf8, western)))
        .hasMessageContaining("line 2, column 4: The text is partly UTF-8");
    assertThatThrownBy(() -> read(Bytes.concat(utf8, gap, western)))
        .hasMessageContaining("line 10002, column 4: The text is partly UTF-8");
    assertThatThrownBy(() -> read(Bytes.concat(western, gap, utf8)))
        .hasMessageContaining("line 10002, column 4: The text is partly UTF-8");
  }

  @Test
  void aFileMayNotUnpackWithoutEnd() throws IOException {
    ByteArrayOutputStream megabyte = new ByteArrayOutputStream();
    try (OutputStream packed = new GZIPOutputStream(megabyte)) {
      packed.write(new byte[1 << 20]);
    }
    byte[][] members = Collections.nCopies(200, megabyte.toByteArray()).toArray(byte[][]::new);
    Path file = Files.write(folder.resolve("bomb"), Bytes.concat(members));
    try (InputStream bytes = Unpacking.open(file, "bomb")) {
      assertThatThrownBy(() -> bytes.transferTo(OutputStream.nullOutputStream()))
          .isInstanceOf(LimitExceededException.class)
          .hasMessageContaining("bomb unpacks to more than 500 times");
    }
  }

  private String read(byte[] content) throws IOException {
    return TextFile.read(Files.write(folder.resolve("file"), content));
  }
}
