package dev.granary.rpc.internal.method;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Utf8;
import com.google.common.collect.Iterators;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.files.internal.write.CsvPrinter;
import dev.granary.internal.DurableFiles;
import dev.granary.rpc.internal.function.Cursors;
import dev.granary.rpc.internal.function.Functions;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.service.Account;
import dev.granary.rpc.internal.service.Anchors;
import dev.granary.rpc.internal.service.RpcDatabases;
import dev.granary.rpc.internal.service.Secrets;
import dev.granary.rpc.internal.service.ServiceMapper.Share;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Row;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.math.BigDecimal;
import java.util.Iterator;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** The rows behind a link, read with its owner's role as it is now. */
public final class Download {
  public static final String PATH = "/api/v0/shares/";

  private static final Set<String> NUMBERS = Set.of("long", "double", "decimal");

  private final RpcDatabases site;
  private final Share share;
  private final UserDatabase database;

  private Download(RpcDatabases site, Share share, UserDatabase database) {
    this.site = site;
    this.share = share;
    this.database = database;
  }

  /**
   * Writes a JSON array of rows, or CSV for a spreadsheet. A link that shows nothing is not found,
   * whatever the reason.
   */
  public static void write(RpcDatabases site, String token, boolean csv, OutputStream out) {
    try {
      Share share =
          site.service()
              .read(mapper -> mapper.share(Secrets.digest(token)))
              .filter(found -> !Secrets.hasExpired(found.expires()))
              .orElseThrow(Download::gone);
      Account owner =
          site.service()
              .read(mapper -> mapper.account(share.accountId()))
              .orElseThrow(Download::gone);
      new Download(site, share, site.connect(owner, share.databaseId())).write(csv, out);
    } catch (NotFoundException | PermissionDeniedException | BadInputException hidden) {
      throw gone();
    }
  }

  private void write(boolean csv, OutputStream out) {
    Anchors anchors = new Anchors(site.service(), database, share.databaseId());
    anchors.withKeptOids(
        epoch -> {
          Long anchor = share.anchorId();
          Long exploration = share.explorationId();
          String table = anchor == null ? null : Long.toString(anchors.oidOf(anchor));
          String definition =
              exploration == null
                  ? null
                  : StoredExplorations.current(
                          site.service()
                              .read(mapper -> mapper.exploration(exploration))
                              .orElseThrow(Download::gone),
                          anchors)
                      .toString();
          try (Lease lease = database.begin(TransactionMode.READ_COMMITTED.asReadOnly())) {
            JsonNode opened =
                JsonNodes.parse(
                    Functions.MAPPERS.on(lease.sql()).openShare(table, definition, epoch));
            try (Stream<Row> rows =
                Cursors.read(lease.sql(), opened.get("cursor").asText(), RowReader.ofTexts(1))) {
              print(
                  opened.get("columns"), rows.map(row -> row.require("0", String.class)), csv, out);
            }
          }
          return true;
        });
  }

  private void print(JsonNode columns, Stream<String> rows, boolean csv, OutputStream out) {
    AtomicLong length = new AtomicLong();
    Iterator<String> bounded =
        Iterators.transform(
            rows.iterator(),
            row -> {
              if (length.addAndGet(Utf8.encodedLength(row)) > site.settings().sizes().download()) {
                throw new LimitExceededException(
                    "The file would be larger than metadata-rpc.max-download.");
              }
              return row;
            });
    try {
      Writer writer = new BufferedWriter(new OutputStreamWriter(out, UTF_8));
      if (csv) {
        Row.Shape shape =
            Row.Shape.of(columns.valueStream().map(column -> column.get("name").asText()).toList());
        CsvPrinter.printForSpreadsheet(
            writer,
            shape.columns(),
            Iterators.transform(bounded, row -> cells(columns, shape, JsonNodes.parse(row))),
            value ->
                value instanceof BigDecimal number ? number.toPlainString() : value.toString());
      } else {
        writer.write('[');
        while (bounded.hasNext()) {
          writer.write(bounded.next() + (bounded.hasNext() ? ",\n" : ""));
        }
        writer.write("]\n");
      }
      writer.flush();
    } catch (IOException failure) {
      throw DurableFiles.translate("write the file", failure);
    }
  }

  /** Numbers stay numbers, so that a minus sign is not taken for the start of a formula. */
  private static Row cells(JsonNode columns, Row.Shape shape, JsonNode row) {
    return shape.row(
        columns
            .valueStream()
            .map(
                column -> {
                  JsonNode value = row.path(column.get("name").asText());
                  String kind = column.get("kind").asText();
                  if (value.isNull()) {
                    return null;
                  }
                  if (value.isNumber()
                      || (NUMBERS.contains(kind)
                          && Character.isDigit(
                              value.asText().charAt(value.asText().length() - 1)))) {
                    return new BigDecimal(value.asText());
                  }
                  return kind.equals("json") ? value.toString() : value.asText();
                })
            .toArray());
  }

  private static NotFoundException gone() {
    return new NotFoundException("There is no such link, or it no longer shows anything.");
  }
}
