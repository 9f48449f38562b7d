package io.fdledger.analytics.rules;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Names descriptors for messages, and derives name patterns. Descriptors that one place in a program opens share a
 * pattern, although their paths and peers differ.
 */
public class DescriptorNames {
    private static final int FIRST_EPHEMERAL_PORT = 32_768;
    private static final int MAX_EXTENSION_LENGTH = 7;

    DescriptorNames() {}

    /** What the descriptor refers to: a path, "TCP socket to 10.0.0.7:5432", "pipe". */
    public static String name(Slot slot) {
        Target target = slot.file().target();
        if (target.kind() == FileKind.SOCKET) {
            String socket = socket(slot, target);
            return target.peer() == null
                    ? socket
                    : socket + (socket.contains(" from ") ? ", peer " : " to ") + target.peer();
        }
        return hasPath(target) ? String.valueOf(target.name()) : label(slot);
    }

    /** As {@link #name}, but a socket by its own address, which the connections of one listener share. */
    public static String nameByLocalEnd(Slot slot) {
        Target target = slot.file().target();
        String local = target.kind() == FileKind.SOCKET ? localEnd(target) : null;
        return local == null ? name(slot) : socket(slot, target) + " on " + local;
    }

    /** The name with its numbers masked: {@code spool/*.msg}, "TCP socket to *:5432". */
    public static String narrowPattern(Slot slot) {
        return narrowPattern(slot, slot.file().target());
    }

    /** The same, by what the trace alone showed. */
    public static String tracedPattern(Slot slot) {
        return narrowPattern(slot, slot.tracedTarget());
    }

    private static String narrowPattern(Slot slot, Target target) {
        if (target.kind() == FileKind.SOCKET) {
            return socket(slot, target) + service(slot, target);
        }
        return hasPath(target) ? maskNumbers(String.valueOf(target.name())) : label(slot);
    }

    /** As {@link #narrowPattern}, but of a path only its first folders and its extension: {@code /var/spool/**.msg}. */
    public static String broadPattern(Slot slot) {
        Target target = slot.file().target();
        String path = target.name();
        if (path == null || !hasPath(target)) {
            return narrowPattern(slot);
        }
        return maskNumbers(path.substring(0, endOfFirstFolders(path))) + "**"
                + (target.kind() == FileKind.DIRECTORY ? "/" : extension(path));
    }

    /** As {@link #broadPattern}, but by what the trace alone showed, and without random words. */
    public static String sitePattern(Slot slot) {
        Target target = slot.tracedTarget();
        String path = target.name();
        if (path == null || !hasPath(target)) {
            return tracedPattern(slot);
        }
        String extension = GeneratedNames.maskPath(extension(path));
        return GeneratedNames.maskPath(path.substring(0, endOfFirstFolders(path))) + "**"
                + (target.kind() == FileKind.DIRECTORY ? "/" : extension.equals(".*") ? "" : extension);
    }

    /**
     * A fast test that two targets from one system call have the same {@link #broadPattern}. It has false negatives.
     */
    public static boolean shareBroadPattern(Target one, Target other) {
        if (one.kind() != other.kind()) {
            return false;
        }
        String path = one.name();
        String otherPath = other.name();
        if (path == null || otherPath == null || !hasPath(one) || !hasPath(other)) {
            return Objects.equals(path, otherPath)
                    && Objects.equals(one.peer(), other.peer())
                    && Objects.equals(one.state(), other.state());
        }
        if (path.equals(otherPath)) {
            return true;
        }
        int folders = endOfFirstFolders(path);
        return path.regionMatches(0, otherPath, 0, folders)
                && folders == endOfFirstFolders(otherPath)
                && extension(path).equals(extension(otherPath));
    }

    private static int endOfFirstFolders(String path) {
        int first = path.indexOf('/', 1);
        int second = first < 0 || path.charAt(0) != '/' ? -1 : path.indexOf('/', first + 1);
        return (second >= 0 ? second : first) + 1;
    }

    public static boolean hasPath(Target target) {
        String name = target.name();
        FileKind kind = target.kind();
        boolean named = kind == FileKind.FILE || kind == FileKind.DIRECTORY || kind == FileKind.DEVICE;
        return name != null && !name.isEmpty() && (named || name.charAt(0) == '/');
    }

    /** Such as {@code .log}, also of {@code app.log.1}; empty if there is none. */
    public static String extension(String path) {
        int name = path.lastIndexOf('/') + 1;
        int end = path.length();
        for (int dot = path.lastIndexOf('.'); dot > name; end = dot, dot = path.lastIndexOf('.', dot - 1)) {
            if (dot + 1 < end && Character.isLetter(path.charAt(dot + 1))) {
                return end - dot <= MAX_EXTENSION_LENGTH + 1 ? path.substring(dot, end) : "";
            }
        }
        return "";
    }

    /** Puts a star for each number, from its first digit to the end of its word, and for each hexadecimal word. */
    public static String maskNumbers(String text) {
        StringBuilder pattern = new StringBuilder(text.length());
        int at = 0;
        while (at < text.length()) {
            int word = at;
            int firstDigit = -1;
            boolean hexadecimal = true;
            for (; at < text.length() && isWordPart(text.charAt(at)); at++) {
                char next = text.charAt(at);
                firstDigit = firstDigit < 0 && next <= '9' ? at : firstDigit;
                hexadecimal &= next <= 'F' || (next >= 'a' && next <= 'f');
            }
            if (firstDigit < 0) {
                pattern.append(text, word, at);
            } else {
                pattern.append(text, word, hexadecimal && at - word >= 4 ? word : firstDigit)
                        .append('*');
            }
            if (at < text.length()) {
                pattern.append(text.charAt(at++));
            }
        }
        return pattern.toString();
    }

    /** The program's function that caused an event, or null if the trace has no user-space stack for it. */
    public static @Nullable String codeSite(RuleContext context, Origin at) {
        return at.stack() != null && StreamTraits.hasUserStacks(context) ? at.site() : null;
    }

    /** The {@link #codeSite} or, if there is none, the {@link #narrowPattern}. */
    public static String site(RuleContext context, Origin at, Slot slot) {
        String code = codeSite(context, at);
        return code != null ? code : narrowPattern(slot);
    }

    /** As {@link #site}, but the same in every run and build, for {@link Occurrence#lastingCause}. */
    public static String lastingSite(RuleContext context, Origin at, Slot slot) {
        String code = codeSite(context, at);
        return code != null ? GeneratedNames.maskFrame(code) : lastingPattern(slot);
    }

    /** As {@link #narrowPattern}, but also without random words and freely chosen ports. */
    public static String lastingPattern(Slot slot) {
        Target target = slot.tracedTarget();
        if (target.kind() != FileKind.SOCKET) {
            return hasPath(target) ? GeneratedNames.maskPath(String.valueOf(target.name())) : label(slot);
        }
        String peer = target.peer();
        return socket(slot, target)
                + (peer != null && isPath(peer)
                        ? " to " + GeneratedNames.maskPath(peer)
                        : GeneratedNames.maskPorts(service(slot, target)).replace("*:*", "*"));
    }

    /** What release 0.1.0 gave as the {@link #site}, for {@link Occurrence#formerCause}. */
    public static String releasedSite(RuleContext context, Origin at, Slot slot) {
        ReleasedSite code = StreamTraits.hasUserStacks(context) ? ReleasedSite.of(at) : null;
        return code != null ? code.function() : narrowPattern(slot);
    }

    /** Such as "descriptor 4 (/etc/hosts)". */
    public static String descriptor(Slot slot) {
        boolean known = slot.file().target().kind() != FileKind.UNKNOWN
                || slot.file().target().name() != null;
        return "descriptor " + slot.fd() + (known ? " (" + name(slot) + ")" : "");
    }

    /** Where the trace shows the descriptor being made, if it does. */
    public static @Nullable Origin opened(Slot slot) {
        return slot.filledBy() != null || slot.file().born() ? slot.filled() : null;
    }

    private static boolean isWordPart(char next) {
        return (next >= '0' && next <= '9') || (next >= 'a' && next <= 'z') || (next >= 'A' && next <= 'Z');
    }

    private static String label(Slot slot) {
        Target target = slot.file().target();
        return switch (target.kind()) {
            case PIPE -> "pipe";
            case EPOLL -> "epoll instance";
            case EVENT -> "eventfd";
            case TIMER -> "timerfd";
            case SIGNAL -> "signalfd";
            case PROCESS -> "pidfd";
            case RING -> "io_uring";
            default ->
                target.name() != null
                        ? maskNumbers(target.name().replace("anon_inode:", ""))
                        : slot.filledBy() != null ? "file from " + slot.filledBy() : "unknown file";
        };
    }

    private static String socket(Slot slot, Target target) {
        String name = Objects.requireNonNullElse(target.name(), "socket");
        int colon = name.indexOf(':');
        String protocol = colon < 0 ? name : name.substring(0, colon);
        if (!protocol.equals("socket")) {
            return protocol + " socket";
        }
        return slot.filledBy() == null || slot.filledBy().equals(protocol)
                ? protocol
                : "socket from " + slot.filledBy();
    }

    /** The end that has a well-known port names the service; the other end's port is new each time. */
    private static String service(Slot slot, Target target) {
        String peer = target.peer();
        if (peer != null && isPath(peer)) {
            return " to " + maskNumbers(peer);
        }
        if (peer != null && isWellKnown(portOf(peer))) {
            return " to *:" + portOf(peer);
        }
        String local = localEnd(target);
        boolean listening = "LISTEN".equals(target.state());
        if (local != null && (listening || isWellKnown(portOf(local)))) {
            return (listening ? " listening" : "") + " on *:" + portOf(local);
        }
        return peer == null || socket(slot, target).contains(" from ") ? "" : " to *";
    }

    private static boolean isPath(String address) {
        return address.startsWith("/") || address.startsWith("@") || address.indexOf(':') < 0;
    }

    private static @Nullable String localEnd(Target target) {
        String name = Objects.requireNonNullElse(target.name(), "");
        int open = name.indexOf(":[");
        int arrow = name.indexOf("->");
        if (open < 0 || !name.endsWith("]") || name.startsWith("UNIX")) {
            return null;
        }
        String local = name.substring(open + 2, arrow > open ? arrow : name.length() - 1);
        return local.indexOf(':') < 0 ? null : local;
    }

    private static String portOf(String address) {
        return address.substring(address.lastIndexOf(':') + 1);
    }

    /** lsof gives a well-known port by its name. */
    private static boolean isWellKnown(String port) {
        int number = 0;
        for (int i = 0; i < port.length() && number < FIRST_EPHEMERAL_PORT; i++) {
            if (!Character.isDigit(port.charAt(i))) {
                return true;
            }
            number = number * 10 + port.charAt(i) - '0';
        }
        return number > 0 && number < FIRST_EPHEMERAL_PORT;
    }
}
