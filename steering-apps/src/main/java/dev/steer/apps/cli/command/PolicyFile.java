package dev.steer.apps.cli.command;

import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Locale;

/** A document named on the command line, where {@code -} is standard input. */
public record PolicyFile(String argument) {
  public static final String HELP = "A JSON, XML, YAML or .rules file, or - for standard input.";

  /** How messages refer to it. */
  public String name() {
    return argument.equals("-") ? "<stdin>" : argument;
  }

  public Parsed parse(Terminal terminal) {
    return isRules()
        ? DocumentReader.readRules(bytes(terminal))
        : DocumentReader.read(bytes(terminal), Format.ofFileName(argument).orElse(null));
  }

  /** What to tell the daemon that the bytes are. */
  public String mediaType() {
    return isRules()
        ? DocumentReader.RULES_MEDIA_TYPE
        : Format.ofFileName(argument).map(Format::mediaType).orElse("application/octet-stream");
  }

  private boolean isRules() {
    return argument.toLowerCase(Locale.ROOT).endsWith(".rules");
  }

  /** Reads at most one byte past the limit, which is enough to know that it was passed. */
  public byte[] bytes(Terminal terminal) {
    try (InputStream in =
        argument.equals("-") ? terminal.in() : Files.newInputStream(Path.of(argument))) {
      return in.readNBytes(DocumentReader.MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw unreadable("no such file");
    } catch (AccessDeniedException e) {
      throw unreadable("permission denied");
    } catch (FileSystemException e) {
      throw unreadable(String.valueOf(e.getReason()));
    } catch (IOException | InvalidPathException e) {
      throw unreadable(String.valueOf(e.getMessage()));
    }
  }

  private CommandFailure unreadable(String why) {
    return new CommandFailure(Exit.USAGE, "cannot read " + name() + ": " + why);
  }
}
