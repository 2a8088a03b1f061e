package dev.steer.policy.format;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The links in the README and the manual lead somewhere, and the index lists every page. */
class ManualLinksTest {
  private static final Path DOCS = Path.of("..", "docs");
  private static final Path INDEX = DOCS.resolve("README.md");
  private static final Pattern CODE_BLOCK = Pattern.compile("(?ms)^ *```.*?^ *```");
  private static final Pattern CODE_SPAN = Pattern.compile("`[^`]*`");
  private static final Pattern RELATIVE_LINK = Pattern.compile("]\\((?![a-z]+:)([^)\\s]+)");
  private static final Pattern HEADING = Pattern.compile("(?m)^#+ (.*)");

  @Test
  void everyLinkResolves() throws IOException {
    List<String> broken = new ArrayList<>(brokenLinks(DOCS.resolveSibling("README.md")));
    for (Path page : pages()) {
      brokenLinks(page).forEach(link -> broken.add(page + ": " + link));
    }
    assertThat(broken).isEmpty();
  }

  @Test
  void theIndexListsEveryPage() throws IOException {
    List<Path> others = pages().stream().filter(page -> !page.equals(INDEX)).toList();
    assertThat(links(INDEX).stream().map(link -> target(INDEX, link))).containsAll(others);
  }

  @Test
  void missingFilesAndHeadingsAreFound(@TempDir Path folder) throws IOException {
    Files.writeString(folder.resolve("other.md"), "## `run`: a box's agent\n");
    String text =
        """
        # Top
        [a](#top) [b](other.md#run-a-boxs-agent) [c](https://example.com) `[d](code.md)`
        [e](gone.md) [f](other.md#top) [g](#comment)
        ```sh
        # comment
        ```
        """;
    assertThat(brokenLinks(Files.writeString(folder.resolve("page.md"), text)))
        .containsExactly("gone.md", "other.md#top", "#comment");
  }

  private static List<Path> pages() throws IOException {
    try (Stream<Path> files = Files.walk(DOCS)) {
      return files.filter(file -> file.toString().endsWith(".md")).toList();
    }
  }

  private static List<String> brokenLinks(Path page) throws IOException {
    List<String> broken = new ArrayList<>();
    for (String link : links(page)) {
      Path target = target(page, link);
      int hash = link.indexOf('#');
      if (!Files.exists(target)
          || (hash >= 0 && !anchors(target).contains(link.substring(hash + 1)))) {
        broken.add(link);
      }
    }
    return broken;
  }

  private static Path target(Path page, String link) {
    String file = link.replaceFirst("#.*", "");
    return file.isEmpty() ? page : page.resolveSibling(file).normalize();
  }

  private static List<String> links(Path page) throws IOException {
    String prose = CODE_SPAN.matcher(withoutCodeBlocks(page)).replaceAll("");
    return RELATIVE_LINK.matcher(prose).results().map(link -> link.group(1)).toList();
  }

  /** A heading's anchor is its text in lower case, with hyphens for spaces and no punctuation. */
  private static List<String> anchors(Path page) throws IOException {
    return HEADING
        .matcher(withoutCodeBlocks(page))
        .results()
        .map(heading -> heading.group(1).toLowerCase(Locale.ROOT))
        .map(heading -> heading.replaceAll("[^\\p{L}\\p{N}_ -]", "").replace(' ', '-'))
        .toList();
  }

  private static String withoutCodeBlocks(Path page) throws IOException {
    return CODE_BLOCK.matcher(Files.readString(page)).replaceAll("");
  }
}
