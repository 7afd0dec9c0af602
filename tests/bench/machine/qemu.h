/* SPDX-License-Identifier: GPL-2.0 */
/* What the plugin calls in QEMU 10, for which Debian ships no header. */
#ifndef BENCH_QEMU_H
#define BENCH_QEMU_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define QEMU_PLUGIN_API_VERSION 4
#define QEMU_CB_NO_REGS 0
#define QEMU_MEM_R 1
#define QEMU_MEM_W 2
#define QEMU_MEM_RW 3

struct qemu_block;
struct qemu_insn;
struct qemu_hwaddr;
struct qemu_cpu;

typedef void qemu_translate_fn(uint64_t plugin, struct qemu_block *block);
typedef void qemu_exec_fn(unsigned int cpu, void *data);
typedef void qemu_memory_fn(unsigned int cpu, uint32_t access, uint64_t address, void *data);

/* The plugin defines these two. */
extern int qemu_plugin_version;
int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv);

void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, qemu_translate_fn *fn);
void qemu_plugin_register_vcpu_insn_exec_cb(struct qemu_insn *insn, qemu_exec_fn *fn, int flags,
					    void *data);
void qemu_plugin_register_vcpu_mem_cb(struct qemu_insn *insn, qemu_memory_fn *fn, int flags,
				      int kinds, void *data);

size_t qemu_plugin_tb_n_insns(const struct qemu_block *block);
struct qemu_insn *qemu_plugin_tb_get_insn(const struct qemu_block *block, size_t index);
size_t qemu_plugin_insn_data(const struct qemu_insn *insn, void *bytes, size_t size);

bool qemu_plugin_mem_is_store(uint32_t access);
struct qemu_hwaddr *qemu_plugin_get_hwaddr(uint32_t access, uint64_t address);
bool qemu_plugin_hwaddr_is_io(const struct qemu_hwaddr *hwaddr);
uint64_t qemu_plugin_hwaddr_phys_addr(const struct qemu_hwaddr *hwaddr);

/*
 * Not plugin API, which has no way to run a CPU or set its clock, and on one host thread gives a
 * callback the number of the CPU that first ran the code. Debian's QEMU exports these for its
 * loadable modules; one that does not refuses to load the plugin, and names the symbol.
 */
#define QEMU_CLOCK_VIRTUAL 1
#define QEMU_ALL_TIMERS (-1)
#define QEMU_EXIT_HLT 0x10001
#define QEMU_EXIT_HALTED 0x10003

typedef int64_t qemu_clock_fn(void);

extern __thread struct qemu_cpu *current_cpu __attribute__((tls_model("initial-exec")));
struct qemu_cpu *qemu_get_cpu(int index);
bool cpu_can_run(struct qemu_cpu *cpu);
bool cpu_has_work(struct qemu_cpu *cpu);
void cpu_exit(struct qemu_cpu *cpu);
int tcg_cpu_exec(struct qemu_cpu *cpu);

void async_run_on_cpu(struct qemu_cpu *cpu, void (*fn)(struct qemu_cpu *, void *), void *data);
bool cpu_work_list_empty(struct qemu_cpu *cpu);
void process_queued_cpu_work(struct qemu_cpu *cpu);

void bql_lock_impl(const char *file, int line);
void bql_unlock(void);

qemu_clock_fn **cpus_get_accel(void); /* really a structure, of which most members are functions */
int64_t icount_get(void);
int64_t icount_get_raw(void);
void icount_prepare_for_run(struct qemu_cpu *cpu, int64_t instructions);
void icount_process_data(struct qemu_cpu *cpu);
int64_t qemu_clock_deadline_ns_all(int clock, int timers);
bool qemu_clock_run_timers(int clock);

#endif
