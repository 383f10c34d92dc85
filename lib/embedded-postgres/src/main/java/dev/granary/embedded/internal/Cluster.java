package dev.granary.embedded.internal;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.granary.error.UnavailableException;
import dev.granary.internal.DurableFiles;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.process.Ports;
import dev.granary.sql.internal.process.Unprivileged;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The server of one folder. Whoever starts or stops it holds the folder's lock. */
final class Cluster {
  private static final String NAME = "granary";
  private static final int PASSWORD_BYTES = 24;
  private static final int START_ATTEMPTS = 20;
  private static final Duration PAUSE = Duration.ofMillis(250);
  private static final List<String> PASSING = List.of("TCP/IP sockets", "in use", "already exists");
  private static final int PID_LINE = 0;
  private static final int PORT_LINE = 3;
  private static final int STATE_LINE = 7;
  private static final String SETTINGS =
      """

      # Granary's choices. fsync and synchronous_commit keep their defaults, which are on.
      listen_addresses = '127.0.0.1'
      unix_socket_directories = ''
      max_connections = 200
      max_locks_per_transaction = 512
      max_wal_size = 2GB
      log_error_verbosity = terse
      log_min_error_statement = panic
      log_min_messages = fatal
      log_checkpoints = off
      """;

  /** When to stop. */
  enum Stop {
    NOW,
    WHEN_IDLE
  }

  private final Path folder;
  private final Path data;
  private final Supplier<Path> binaries;
  private @Nullable List<String> prefix;

  Cluster(Path folder, Supplier<Path> binaries) {
    this(folder, binaries, null);
  }

  /** {@code prefix} goes before each command; without one, it is chosen for the machine. */
  Cluster(Path folder, Supplier<Path> binaries, @Nullable List<String> prefix) {
    this.folder = folder;
    this.data = folder.resolve("data");
    this.binaries = binaries;
    this.prefix = prefix;
  }

  /** The address, if the server is up and takes connections. */
  Optional<Address> running() throws IOException {
    List<String> state = state();
    if (state.size() <= STATE_LINE
        || !state.get(STATE_LINE).strip().equals("ready")
        || !isAlive(state)) {
      return Optional.empty();
    }
    String password = Files.readString(folder.resolve("password")).strip();
    return Optional.of(
        new Address(
            "127.0.0.1:" + state.get(PORT_LINE).strip(),
            NAME,
            NAME,
            password,
            Map.of("sslmode", "disable")));
  }

  /**
   * Makes the server if there is none, and starts it unless it runs. After a crash it recovers
   * first.
   */
  Address start() throws IOException {
    if (Files.notExists(data)) {
      create();
    }
    String failure = "It is neither up nor down.";
    for (int attempt = 0; attempt < START_ATTEMPTS; attempt++) {
      Optional<Address> address = running();
      if (address.isPresent()) {
        return address.get();
      }
      if (isAlive(state())) {
        // A process that has ended left it starting, recovering or waiting to stop.
        waitWhileBusy();
        continue;
      }
      failure = launch();
      if (!failure.isEmpty() && PASSING.stream().noneMatch(failure::contains)) {
        break;
      }
      if (!failure.isEmpty()) {
        // The port was taken meanwhile, or the children of a killed server have not all ended.
        Uninterruptibles.sleepUninterruptibly(PAUSE);
      }
    }
    throw new UnavailableException("The PostgreSQL in " + folder + " did not start. " + failure);
  }

  void stop(Stop when) throws IOException {
    if (when == Stop.WHEN_IDLE && isAlive(state())) {
      programs()
          .run("pg_ctl", "", "stop", "--pgdata", data.toString(), "--mode", "smart", "--no-wait");
      // Whoever takes the lock next must not find it ready.
      for (int wait = 0; wait < START_ATTEMPTS && running().isPresent(); wait++) {
        Uninterruptibles.sleepUninterruptibly(PAUSE.dividedBy(5));
      }
    } else if (isAlive(state())) {
      Programs.Result result =
          programs()
              .run(
                  "pg_ctl",
                  "",
                  "stop",
                  "--pgdata",
                  data.toString(),
                  "--mode",
                  "fast",
                  "--timeout",
                  "500");
      if (isAlive(state())) {
        throw new UnavailableException(
            "The PostgreSQL in " + folder + " did not stop. " + result.output());
      }
    }
  }

  private void waitWhileBusy() throws IOException {
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
    while (isAlive(state()) && running().isEmpty() && System.nanoTime() < deadline) {
      if (state().stream().anyMatch(line -> line.strip().equals("stopping"))) {
        stop(Stop.NOW);
      }
      Uninterruptibles.sleepUninterruptibly(PAUSE.dividedBy(5));
    }
  }

  /** Returns why it failed, or an empty text. */
  private String launch() throws IOException {
    Programs programs = programs();
    programs.handOver(data);
    // PostgreSQL would take a zombie, or a new process with the old number, for a running server.
    Files.deleteIfExists(data.resolve("postmaster.pid"));
    Path log = folder.resolve("server.log");
    Files.deleteIfExists(log);
    Programs.Result result =
        programs.run(
            "pg_ctl",
            "",
            "start",
            "--pgdata",
            data.toString(),
            "--log",
            log.toString(),
            "--options",
            "-p " + port(),
            "--timeout",
            "500");
    return result.succeeded()
        ? ""
        : (Files.exists(log)
                ? new String(Files.readAllBytes(log), StandardCharsets.UTF_8).strip()
                : "")
            + " "
            + result.output();
  }

  /** The last one if it is free, so that a saved connection in another program goes on working. */
  private int port() throws IOException {
    Path file = folder.resolve("port");
    String last = Files.exists(file) ? Files.readString(file).strip() : "";
    int port =
        last.matches("\\d{4,5}") && Ports.isFree(Integer.parseInt(last))
            ? Integer.parseInt(last)
            : Ports.free();
    Files.writeString(file, port + "\n");
    return port;
  }

  /**
   * Builds the files under another name, so that they appear whole. The superuser gets no password
   * and so cannot log in. Granary's role has no more rights than a hosted server would give it.
   */
  private void create() throws IOException {
    Path draft = folder.resolve("draft");
    if (Files.exists(draft)) {
      MoreFiles.deleteRecursively(draft, RecursiveDeleteOption.ALLOW_INSECURE);
    }
    byte[] random = new byte[PASSWORD_BYTES];
    new SecureRandom().nextBytes(random);
    String password = HexFormat.of().formatHex(random);
    PrivateFiles.write(folder.resolve("password"), password + "\n");
    Programs programs = programs();
    PrivateFiles.folder(draft);
    programs.handOver(draft);
    check(
        programs.run(
            "initdb",
            "",
            "--pgdata",
            draft.toString(),
            "--username",
            "postgres",
            "--encoding",
            "UTF8",
            "--locale",
            "C",
            "--auth",
            "reject",
            "--data-checksums",
            "--no-sync"));
    Files.writeString(draft.resolve("pg_hba.conf"), "host all all 127.0.0.1/32 scram-sha-256\n");
    Files.writeString(draft.resolve("postgresql.conf"), SETTINGS, StandardOpenOption.APPEND);
    // A random password gains nothing from being slow to check.
    String setUp =
        """
        SELECT set_config(name, '1', false) FROM pg_settings WHERE name = 'scram_iterations'
        CREATE ROLE %1$s LOGIN CREATEDB CREATEROLE PASSWORD '%2$s'
        CREATE DATABASE %1$s OWNER %1$s
        """
            .formatted(NAME, password);
    check(
        programs.run(
            "postgres",
            setUp,
            "--single",
            "-D",
            draft.toString(),
            "-F",
            "-c",
            "exit_on_error=on",
            "postgres"));
    check(programs.run("initdb", "", "--pgdata", draft.toString(), "--sync-only"));
    Files.move(draft, data, StandardCopyOption.ATOMIC_MOVE);
    DurableFiles.sync(folder);
  }

  private void check(Programs.Result result) {
    if (!result.succeeded()) {
      throw new UnavailableException(
          "Cannot make a PostgreSQL in " + folder + ". " + result.output());
    }
  }

  private Programs programs() throws IOException {
    if (prefix == null) {
      prefix = Unprivileged.prefix("PostgreSQL", "granary.postgres.url");
    }
    return new Programs(binaries.get(), folder, prefix);
  }

  private List<String> state() throws IOException {
    try {
      return Files.readAllLines(data.resolve("postmaster.pid"), StandardCharsets.ISO_8859_1);
    } catch (NoSuchFileException stopped) {
      return List.of();
    }
  }

  /**
   * The process must be a server of this very folder: a copy of a running one has its number too.
   */
  private boolean isAlive(List<String> state) {
    if (state.isEmpty() || !state.get(PID_LINE).matches("\\d{1,18}")) {
      return false;
    }
    return ProcessHandle.of(Long.parseLong(state.get(PID_LINE))).filter(this::isServer).isPresent();
  }

  private boolean isServer(ProcessHandle process) {
    Path own = Path.of("/proc", Long.toString(process.pid()));
    if (!Files.isDirectory(Path.of("/proc/self"))) {
      return process.info().command().filter(command -> command.contains("postgres")).isPresent();
    }
    try {
      List<String> arguments =
          List.of(
              new String(Files.readAllBytes(own.resolve("cmdline")), StandardCharsets.UTF_8)
                  .split("\0", -1));
      int option = arguments.indexOf("-D");
      return option > 0
          && arguments.get(0).endsWith("postgres")
          && isOwnData(arguments.get(option + 1));
    } catch (IOException ended) {
      return false;
    }
  }

  /** A folder that is gone was moved here under its running server. */
  private boolean isOwnData(String path) throws IOException {
    return Files.notExists(Path.of(path)) || Files.isSameFile(Path.of(path), data);
  }
}
