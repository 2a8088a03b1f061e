package dev.steer.apps;

import static com.tngtech.archunit.core.domain.JavaAccess.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.AndFullName.Predicates.fullNameMatching;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.ArchConfiguration;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Holds the boundaries that docs/internals/architecture.md and docs/libraries.md describe. */
class ArchitectureTest {
  private static final String POLICY = "dev.steer.policy..";
  private static final String CORE = "dev.steer.core..";
  private static final String AGENT = "dev.steer.agent..";
  private static final String APPS = "dev.steer.apps..";
  private static final Set<String> PUBLIC =
      Set.of("dev.steer.policy", "dev.steer.policy.routing", "dev.steer.agent.flowtags");

  private static JavaClasses product;

  @BeforeAll
  static void read() {
    ArchConfiguration.get().setResolveMissingDependenciesFromClassPath(false);
    String tests =
        ArchitectureTest.class.getProtectionDomain().getCodeSource().getLocation().getPath();
    product =
        new ClassFileImporter()
            .withImportOption(location -> !location.contains(tests))
            .importPackages("dev.steer");
  }

  private static void forbid(String user, String... used) {
    noClasses()
        .that()
        .resideInAPackage(user)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(used)
        .check(product);
  }

  private static void reserve(String used, String... users) {
    noClasses()
        .that()
        .resideOutsideOfPackages(users)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(used)
        .check(product);
  }

  @Test
  void onlyTheAppsKnowOtherModules() {
    forbid(POLICY, CORE, AGENT, APPS);
    forbid(CORE, POLICY, AGENT, APPS);
    forbid(AGENT, POLICY, CORE, APPS);
  }

  @Test
  void theCompilerHasNoSocketsFilesClocksOrThreads() {
    noClasses()
        .that()
        .resideInAPackage(POLICY)
        .should()
        .dependOnClassesThat(
            resideInAnyPackage(
                    "java.net..",
                    "java.nio.channels..",
                    "java.nio.file..",
                    "java.util.concurrent..",
                    "io.netty..",
                    "org.slf4j..")
                .or(
                    nameMatching(
                        "java\\.(lang\\.Thread|time\\.(Clock|InstantSource)|io\\.File.*)")))
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(Instant.class, "now")
        .check(product);
  }

  /** The agent cannot see {@code Clocks}; its console only prints the time. */
  @Test
  void onlyOneClassReadsTheWallClock() {
    noClasses()
        .that()
        .haveNameNotMatching(".*\\.(core\\.time\\.Clocks|agent\\.console\\.Console)")
        .should()
        .accessTargetWhere(
            target(
                fullNameMatching(
                    "java\\.time\\.\\w+\\.now\\(.*|java\\.time\\.(Clock|InstantSource)\\..*"
                        + "|java\\.lang\\.System\\.currentTimeMillis.*"
                        + "|java\\.util\\.(Date\\.<init>\\(\\)|(Timer|Calendar|GregorianCalendar)\\..*)")))
        .check(product);
  }

  /** The agent cannot see {@code Periodic}; its one periodic task guards itself. */
  @Test
  void noFailureEndsAPeriodicTask() {
    noClasses()
        .that()
        .haveNameNotMatching(".*\\.(core\\.time\\.Periodic|agent\\.box\\.CheckRunner)")
        .should()
        .accessTargetWhere(target(nameMatching("scheduleAtFixedRate|scheduleWithFixedDelay")))
        .check(product);
  }

  @Test
  void wireBytesStayInTheCore() {
    reserve("org.projectfloodlight..", "dev.steer.core.wire..");
    reserve("dev.steer.core.wire..", CORE);
  }

  @Test
  void theModelIsBeneathFormatsAndTables() {
    forbid(
        "dev.steer.policy.model..",
        "dev.steer.policy.format..",
        "dev.steer.policy.table..",
        "dev.steer.policy.routing..");
    forbid("dev.steer.policy.routing..", "dev.steer.policy.format..");
  }

  @Test
  void flowsAreAFunctionOfTheSnapshot() {
    forbid(
        "dev.steer.apps.pipeline..",
        "dev.steer.apps.daemon..",
        "dev.steer.apps.http..",
        "dev.steer.core.connection..",
        "dev.steer.core.store..",
        "io.netty..");
    reserve("dev.steer.core.reconcile..", CORE, "dev.steer.apps.telemetry..");
  }

  @Test
  void noPackagesFormACycle() {
    slices().matching("dev.steer.(**)").should().beFreeOfCycles().check(product);
  }

  @Test
  void noTwoClassesShareANameUnlessOneIsPublicOrAProgram() {
    assertThat(
            product.stream()
                .filter(type -> type.isTopLevelClass() && !PUBLIC.contains(type.getPackageName()))
                .map(JavaClass::getSimpleName)
                .filter(name -> !Set.of("Main", "package-info").contains(name)))
        .doesNotHaveDuplicates();
  }

  @Test
  void noFeatureKnowsTheWiringOrTheAdapters() {
    reserve("dev.steer.apps.http..", "dev.steer.apps.http..", "dev.steer.apps.cli..");
    reserve(
        "dev.steer.apps.daemon..",
        "dev.steer.apps.daemon..",
        "dev.steer.apps.cluster..",
        "dev.steer.apps.cli..");
    reserve("dev.steer.apps.cli..", "dev.steer.apps.cli..");
    forbid("dev.steer.apps.http..", "dev.steer.apps.daemon..");
  }

  /** A command that only asks the daemon would otherwise start as slowly as the daemon does. */
  @Test
  void onlyServeLoadsTheServer() {
    forbid(
        "dev.steer.apps.cli.(terminal|command|client|offline|manage|monitor)",
        "dev.steer.apps.cli.serve..",
        "dev.steer.apps.http..",
        "dev.steer.apps.daemon..",
        "dev.steer.core.connection..",
        "io.netty..");
  }

  @Test
  void onlyTheIntegerProgramLoadsNativeCode() {
    classes()
        .that()
        .doNotHaveSimpleName("IntegerProgram")
        .should()
        .onlyDependOnClassesThat()
        .resideOutsideOfPackage("com.google.ortools..")
        .check(product);
  }

  @Test
  void theFlowTagsLibraryNeedsOnlyTheAgentsClient() {
    forbid(
        "dev.steer.agent.flowtags",
        "dev.steer.agent",
        "dev.steer.agent.alerts..",
        "dev.steer.agent.bridge..",
        "dev.steer.agent.check..",
        "dev.steer.agent.shim..",
        "picocli..",
        "org.snmp4j..");
  }

  @Test
  void thePublicSurfaceIsNamedInTheManualAndShowsNothingInternal() throws IOException {
    String manual = Files.readString(Path.of("../docs/libraries.md"));
    List<JavaClass> surface =
        product.stream()
            .filter(type -> PUBLIC.contains(type.getPackageName()))
            .filter(type -> type.getModifiers().contains(JavaModifier.PUBLIC))
            .toList();
    assertThat(surface).isNotEmpty();
    for (JavaClass type : surface) {
      if (type.isTopLevelClass()) {
        assertThat(manual.contains("`" + type.getSimpleName() + "`"))
            .as("docs/libraries.md names %s", type.getName())
            .isTrue();
      }
      for (JavaMember member : type.getMembers()) {
        if (member.getModifiers().contains(JavaModifier.PUBLIC)) {
          assertThat(member.getAllInvolvedRawTypes())
              .as(member.getFullName())
              .extracting(JavaClass::getPackageName)
              .allMatch(name -> !name.startsWith("dev.steer") || PUBLIC.contains(name));
        }
      }
    }
  }

  @Test
  void everyOtherPackageOfTheLibrariesSaysThatItIsInternal() {
    Set<String> packages = new TreeSet<>();
    product.that(resideInAnyPackage(POLICY, AGENT)).forEach(t -> packages.add(t.getPackageName()));
    assertThat(packages)
        .containsAll(PUBLIC)
        .allSatisfy(
            name -> {
              String module = name.contains(".policy") ? "policy-compiler" : "switch-agent";
              Path folder = Path.of("..", module, "src/main/java", name.replace('.', '/'));
              assertThat(
                      Files.readString(folder.resolve("package-info.java")).contains("Internal:"))
                  .as("%s is marked internal", name)
                  .isEqualTo(!PUBLIC.contains(name));
            });
  }
}
