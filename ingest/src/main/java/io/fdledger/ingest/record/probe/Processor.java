package io.fdledger.ingest.record.probe;

import io.fdledger.ingest.record.btf.Btf;
import java.util.List;
import java.util.Optional;

/** What probes must know of a processor. */
public enum Processor {
    X86_64("orig_ax", "r15", "$stack0", "__x64_sys_", 3, "33 292"),
    ARM64("orig_x0", "pstate", "%lr", "__arm64_sys_", 57, "24");

    private final String register;
    private final String otherRegister;
    private final String returnAddress;
    private final String syscallPrefix;
    private final int closeCall;
    private final String dupCalls;

    Processor(
            String register,
            String otherRegister,
            String returnAddress,
            String syscallPrefix,
            int closeCall,
            String dupCalls) {
        this.register = register;
        this.otherRegister = otherRegister;
        this.returnAddress = returnAddress;
        this.syscallPrefix = syscallPrefix;
        this.closeCall = closeCall;
        this.dupCalls = dupCalls;
    }

    /** BTF does not name its architecture, but the saved registers give it away. */
    public static Optional<Processor> of(Btf btf) {
        return List.of(values()).stream()
                .filter(it -> btf.hasField("pt_regs", it.register) && btf.hasField("pt_regs", it.otherRegister))
                .findFirst();
    }

    /** The number of close(2). */
    public int closeCall() {
        return closeCall;
    }

    /** The numbers of dup2(2) and dup3(2), with a space between. */
    public String dupCalls() {
        return dupCalls;
    }

    /** Where a probe at a function's entry finds the caller. */
    String returnAddress() {
        return returnAddress;
    }

    /** The function that receives a system call's saved registers. */
    String syscallEntry(String call) {
        return syscallPrefix + call;
    }

    /** The field of {@code pt_regs} with a system call's first (0), second or third argument. */
    String syscallArgument(int index) {
        return this == X86_64 ? List.of("di", "si", "dx").get(index) : "regs+" + index * Long.BYTES;
    }
}
