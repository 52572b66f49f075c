package io.patchbay.itest.docs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.patchbay.itest.harness.Launcher;
import java.io.IOException;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What {@code docs/ptlib.md} sends a reader to is there, and within a program's reach. */
@Tag("docs")
class PtlibPageTest {
    private static final Pattern MEMBER = Pattern.compile("`([A-Z]\\w*)\\.(\\w+)`");
    private static final Pattern OPTION = Pattern.compile("`(?!operator=)[a-z-]+=");
    private static final List<String> JDK_PACKAGES = List.of(
            "java.lang",
            "java.io",
            "java.net",
            "java.nio",
            "java.nio.file",
            "java.nio.file.attribute",
            "java.util",
            "java.util.concurrent");

    private final String page = Files.readString(Launcher.CHECKOUT.resolve("docs/ptlib.md"));
    private final List<String> exported = ShippedJars.exportedClasses();
    private final URLClassLoader loader = ShippedJars.loader();

    PtlibPageTest() throws IOException {}

    @AfterEach
    void closeJars() throws IOException {
        loader.close();
    }

    @Test
    void everyMemberThatItNamesIsPublicOrProtected() {
        assertFalse(MEMBER.matcher(page).results().toList().isEmpty());
        assertEquals(
                List.of(),
                Stream.of(page.split("\n## ")).flatMap(this::missingIn).toList());
    }

    @Test
    void whatIsAbsentOrOutOfReachOrInAnotherPackageIsNoticed() {
        List<String> wrong =
                List.of("`Channel.fly`", "`Nothing.read`", "`Page.load`", "`UdpDriver.create`", "`Command.toStage`");
        assertEquals(
                wrong,
                missingIn("`io.patchbay.api.line` `Command.verb` `LineChannel.onOpen` " + wrong)
                        .toList());
    }

    @Test
    void everyOptionThatItNamesBelongsToAKind() throws IOException {
        String kinds = Files.readString(Launcher.CHECKOUT.resolve("docs/kinds.md"));
        assertEquals(
                List.of(),
                OPTION.matcher(page)
                        .results()
                        .map(MatchResult::group)
                        .filter(option -> !kinds.contains(option))
                        .toList());
    }

    private Stream<String> missingIn(String section) {
        return MEMBER.matcher(section)
                .results()
                .filter(named -> typesCalled(named.group(1), section).stream()
                        .flatMap(PtlibPageTest::membersOf)
                        .noneMatch(member -> isInReach(member.getModifiers())
                                && member.getName().equals(named.group(2))))
                .map(MatchResult::group);
    }

    /** Where several have that name, a package that the section names decides. */
    private List<Class<?>> typesCalled(String name, String section) {
        List<Class<?>> all = Stream.concat(
                        exported.stream().filter(each -> each.endsWith("." + name) || each.endsWith("$" + name)),
                        JDK_PACKAGES.stream().map(each -> each + "." + name))
                .flatMap(this::load)
                .filter(type -> isInReach(type.getModifiers()))
                .toList();
        List<Class<?>> meant = all.stream()
                .filter(type -> section.contains("`" + type.getPackageName() + "`"))
                .toList();
        return meant.isEmpty() ? all : meant;
    }

    private Stream<Class<?>> load(String name) {
        try {
            return Stream.of(Class.forName(name, false, loader));
        } catch (ClassNotFoundException inAnotherPackage) {
            return Stream.empty();
        }
    }

    private static Stream<Member> membersOf(Class<?> type) {
        Stream<Member> own = Stream.<Member[]>of(type.getMethods(), type.getDeclaredMethods(), type.getDeclaredFields())
                .flatMap(Stream::of);
        return type.getSuperclass() == null ? own : Stream.concat(own, membersOf(type.getSuperclass()));
    }

    private static boolean isInReach(int modifiers) {
        return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
    }
}
