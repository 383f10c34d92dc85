package dev.granary.files.internal.read.xlsx;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.FileLimits;
import dev.granary.internal.text.Decoding;
import dev.granary.internal.text.Unpacking;
import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/** One XML file of a workbook, walked element by element in bounded memory. */
final class XmlPart implements AutoCloseable {
  private static final int DEEPEST = 100;

  /** The parser holds a whole tag or comment, while text comes in pieces. */
  private static final int LONGEST_TAG = 4_000_000;

  private static final String JDK_LIMITS = "http://www.oracle.com/xml/jaxp/properties/";

  private final String origin;
  private final long expectedChecksum;
  private final CRC32 checksum = new CRC32();
  private final Metered text;
  private final XMLStreamReader xml;
  private int depth;

  /** Starts inside the root element. */
  XmlPart(ZipFile zip, ZipEntry entry, long packedSize, String origin) throws IOException {
    this.origin = origin;
    this.expectedChecksum = entry.getCrc();
    this.text =
        new Metered(
            new Decoding(
                new Unpacking(
                    new CheckedInputStream(zip.getInputStream(entry), checksum),
                    packedSize,
                    origin),
                null));
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    // Without a DTD nothing expands, but these limits also count each &amp;.
    factory.setProperty(JDK_LIMITS + "totalEntitySizeLimit", "0");
    factory.setProperty(JDK_LIMITS + "maxGeneralEntitySizeLimit", "0");
    try {
      this.xml = factory.createXMLStreamReader(text);
    } catch (XMLStreamException failure) {
      throw damaged(origin, failure);
    }
    nextChild(0);
  }

  static BadInputException damaged(String origin, @Nullable Throwable cause) {
    return new BadInputException(
        origin + " is a damaged workbook. Open it and save it again.", cause);
  }

  int depth() {
    return depth;
  }

  /** Moves to the next child of the element that is open at a depth, or to that element's end. */
  boolean nextChild(int parent) {
    while (true) {
      int event = step();
      if (event == XMLStreamConstants.START_ELEMENT && depth == parent + 1) {
        return true;
      }
      if (depth < parent || event == XMLStreamConstants.END_DOCUMENT) {
        return false;
      }
    }
  }

  /** As {@link #nextChild(int)}, passing over children of other names. */
  boolean nextChild(int parent, String name) {
    while (nextChild(parent)) {
      if (is(name)) {
        return true;
      }
    }
    return false;
  }

  boolean is(String name) {
    return xml.getLocalName().equals(name);
  }

  /**
   * Returns an attribute in any namespace, or an empty text if the element has none of this name.
   */
  String attribute(String name) {
    for (int index = 0; index < xml.getAttributeCount(); index++) {
      if (xml.getAttributeLocalName(index).equals(name)) {
        return xml.getAttributeValue(index);
      }
    }
    return "";
  }

  /** Moves to the end of the element, and appends its text. */
  void appendText(StringBuilder target) {
    for (int own = depth; depth >= own; ) {
      int event = step();
      if (event == XMLStreamConstants.CHARACTERS || event == XMLStreamConstants.CDATA) {
        if (target.length() + xml.getTextLength() > FileLimits.ROW_LENGTH) {
          throw new BadInputException(origin + ": " + FileLimits.TOO_LONG);
        }
        target.append(xml.getTextCharacters(), xml.getTextStart(), xml.getTextLength());
      }
    }
  }

  /** Reads what is left, since only the whole part shows whether any of it is damaged. */
  void finish() {
    nextChild(0);
    if (checksum.getValue() != expectedChecksum) {
      throw damaged(origin, null);
    }
  }

  private int step() {
    text.sinceEvent = 0;
    try {
      int event = xml.hasNext() ? xml.next() : XMLStreamConstants.END_DOCUMENT;
      depth += event == XMLStreamConstants.START_ELEMENT ? 1 : 0;
      depth -= event == XMLStreamConstants.END_ELEMENT ? 1 : 0;
      if (depth > DEEPEST || event == XMLStreamConstants.DTD) {
        throw damaged(origin, null);
      }
      return event;
    } catch (XMLStreamException failure) {
      throw damaged(origin, failure);
    }
  }

  @Override
  public void close() {
    try {
      text.close();
    } catch (IOException failure) {
      throw Unpacking.translate(origin, failure);
    }
  }

  private static final class Metered extends FilterReader {
    private long sinceEvent;

    Metered(Reader text) {
      super(text);
    }

    @Override
    public int read(char[] target, int offset, int length) throws IOException {
      int read = in.read(target, offset, length);
      sinceEvent += read;
      if (sinceEvent > LONGEST_TAG) {
        throw new IOException("A tag has no end.");
      }
      return read;
    }
  }
}
