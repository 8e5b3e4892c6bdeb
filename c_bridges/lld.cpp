// LLD has no C interface. The COFF driver is left out: it would bring in libxml2 and ICU.
#include "lld/Common/Driver.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/raw_ostream.h"
#include "llvm/TargetParser/Triple.h"

#include <cstddef>
#include <memory>
#include <string>

LLD_HAS_DRIVER(elf)
LLD_HAS_DRIVER(macho)

using Report = void (*)(void *context, const char *text, size_t length);

// The first argument, `ld.lld` or `ld64.lld`, picks the driver. Whatever LLD prints goes to `report`.
extern "C" bool cs_lld_link(const char *const *arguments, size_t count, Report report, void *context) {
  std::string messages;
  llvm::raw_string_ostream stream(messages);
  const lld::DriverDef drivers[] = {{lld::Gnu, &lld::elf::link}, {lld::Darwin, &lld::macho::link}};
  lld::Result result = lld::lldMain(llvm::ArrayRef(arguments, count), stream, stream, drivers);
  report(context, messages.data(), messages.size());
  return result.retCode == 0;
}

// LLD starts every back end that LLVM was built with. Empty definitions keep the unused ones, which are half of LLVM,
// out of a static link.
#define CS_OMIT(name)                                                                                                  \
  extern "C" void LLVMInitialize##name##TargetInfo() {}                                                                \
  extern "C" void LLVMInitialize##name##Target() {}                                                                    \
  extern "C" void LLVMInitialize##name##TargetMC() {}                                                                  \
  extern "C" void LLVMInitialize##name##AsmPrinter() {}                                                                \
  extern "C" void LLVMInitialize##name##AsmParser() {}                                                                 \
  extern "C" void LLVMInitialize##name##Disassembler() {}
#ifdef CS_UNUSED_BACKENDS
CS_UNUSED_BACKENDS
#endif

#define CS_FOR_EACH_BACKEND(action) action(X86) action(AArch64) action(RISCV)
#define CS_DECLARE(name)                                                                                               \
  extern "C" void LLVMInitialize##name##TargetInfo();                                                                  \
  extern "C" void LLVMInitialize##name##TargetMC();
#define CS_INITIALIZE(name)                                                                                            \
  LLVMInitialize##name##TargetInfo();                                                                                  \
  LLVMInitialize##name##TargetMC();
CS_FOR_EACH_BACKEND(CS_DECLARE)

// Reports each CPU that LLVM knows for a triple. Given any other, LLVM ends the process.
extern "C" void cs_llvm_cpus(const char *triple_name, Report report, void *context) {
  CS_FOR_EACH_BACKEND(CS_INITIALIZE)
  llvm::Triple triple(triple_name);
  std::string error;
  const llvm::Target *target = llvm::TargetRegistry::lookupTarget(triple, error);
  if (!target)
    return;
  std::unique_ptr<llvm::MCSubtargetInfo> baseline(target->createMCSubtargetInfo(triple, "", ""));
  for (const llvm::SubtargetSubTypeKV &cpu : baseline->getAllProcessorDescriptions()) {
    // The x86 and RISC-V tables hold 32-bit CPUs too.
    bool is_narrow_riscv = false;
    for (const llvm::SubtargetFeatureKV &feature : baseline->getAllProcessorFeatures())
      is_narrow_riscv |= triple.isRISCV() && llvm::StringRef(feature.Key) == "64bit" &&
                         !cpu.Implies.getAsBitset().test(feature.Value);
    if (is_narrow_riscv)
      continue;
    std::unique_ptr<llvm::MCSubtargetInfo> info(target->createMCSubtargetInfo(triple, cpu.Key, ""));
    if (!triple.isX86() || info->checkFeatures("+64bit"))
      report(context, cpu.Key, llvm::StringRef(cpu.Key).size());
  }
}
