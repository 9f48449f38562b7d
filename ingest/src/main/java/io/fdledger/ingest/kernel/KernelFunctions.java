package io.fdledger.ingest.kernel;

import io.fdledger.schemas.event.Holder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Classifies the core kernel's functions by name, so that no rule has to. It knows no driver. */
public final class KernelFunctions {
    private static final int MAX_CACHED = 65_536;

    /** The kernel's own functions that act for their caller, which is therefore the site. */
    private static final Set<String> HELPERS = Set.of("""
            get_unused_fd_flags __get_unused_fd_flags alloc_fd dma_buf_get dma_buf_put dma_buf_fd dma_buf_export \
            sockfd_lookup sockfd_lookup_light eventfd_fget eventfd_ctx_fdget sync_file_fdget sync_file_get_fence \
            perf_event_get receive_fd __receive_fd fget fget_raw fget_task close_fd file_close_fd close_fd_get_file \
            file_close_fd_locked pick_file filp_close""".split(" ", -1));

    /** The same, by the start of their names. Rust's drop glue is in core. */
    private static final List<String> HELPER_PREFIXES =
            List.of("anon_inode_", "__anon_inode_", "kernel::", "<kernel::", "core::", "<core::", "rust_helper_");

    private static final List<String> SOCKETS =
            List.of("__scm_send", "scm_fp_copy", "__scm_destroy", "scm_detach_fds", "unix_destruct_scm");
    private static final List<String> MAPPINGS = List.of("""
            remove_vma exit_mmap __mmput set_mm_exe_file replace_mm_exe_file do_mas_align_munmap \
            vms_complete_munmap vma_complete __vma_adjust""".split(" ", -1));
    private static final List<String> RINGS =
            List.of("io_", "__io_", "aio_", "__do_sys_io_submit", "__x64_sys_io_submit", "__arm64_sys_io_submit");

    /** These get the ring's own file, for the length of one call. */
    private static final Set<String> RING_LOOKUPS = Set.of("io_uring_ctx_get_file", "io_uring_register_get_file");

    private final Map<String, Holder> holders = new HashMap<>();

    /** The holder of a reference that this code gets or puts. */
    Holder holderAt(@Nullable KernelFrame site) {
        if (site == null || site.inModule()) {
            return Holder.CALLER;
        }
        if (holders.size() == MAX_CACHED) {
            holders.clear();
        }
        return holders.computeIfAbsent(site.function(), KernelFunctions::classify);
    }

    /** Whether a function acts for its caller, and so is not the code to blame. */
    public static boolean isHelper(String function) {
        return HELPERS.contains(function) || startsWithAny(function, HELPER_PREFIXES);
    }

    /** Whether a frame belongs to the probe that took the stack. */
    static boolean isTracing(String function) {
        return function.contains("kretprobe")
                || function.contains("kprobe_")
                || function.contains("rethook")
                || function.startsWith("ftrace_");
    }

    static boolean makesTasks(@Nullable KernelFrame frame) {
        return isIn(frame, "copy_process", "copy_files");
    }

    static boolean dropsTables(@Nullable KernelFrame frame) {
        return isIn(frame, "put_files_struct", "close_files", "exit_files");
    }

    static boolean releasesFiles(String function) {
        return function.equals("____fput");
    }

    /** The queue of a signalfd is in memory that is itself freed by RCU. */
    static boolean hasRcuSafeQueue(@Nullable KernelFrame frame) {
        return isIn(frame, "__cleanup_sighand", "signalfd_cleanup");
    }

    private static boolean isIn(@Nullable KernelFrame frame, String... functions) {
        return frame != null && Arrays.asList(functions).contains(frame.function());
    }

    private static Holder classify(String function) {
        if (startsWithAny(function, SOCKETS)) {
            return Holder.SOCKET;
        }
        if (startsWithAny(function, MAPPINGS)) {
            return Holder.MAPPING;
        }
        return startsWithAny(function, RINGS) && !RING_LOOKUPS.contains(function) ? Holder.RING : Holder.CALLER;
    }

    private static boolean startsWithAny(String function, List<String> prefixes) {
        for (String prefix : prefixes) {
            if (function.startsWith(prefix)) {
                return true;
            }
        }
        return false;
    }
}
