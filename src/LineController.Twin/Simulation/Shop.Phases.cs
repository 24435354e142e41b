using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

// This part starts a server's setups and cycles, lets it wait, and keeps its timer in step.
internal sealed partial class Shop<TControl>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartSetupOrCycle(Server server, SimulatedJob job)
    {
        var setupTime = server.SetupTimeFor(job.Product);
        server.Product = job.Product;
        if (setupTime is null)
        {
            StartCycle(server, job);
            return;
        }
        ReportBlocked(server, false);
        RunPhase(server, Phase.Setup, setupTime.Value.Draw(ref server.SetupStream));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartCycle(Server server, SimulatedJob job)
    {
        var cycleTime = job.CycleTime.Draw(ref server.CycleStream);
        RunPhase(server, Phase.Processing, cycleTime, isFixedCycle: job.CycleTime.IsConstant);
        if (blocksBeforeService)
            ReportBlocked(server, false);
    }

    /// <summary>Starts or resumes a setup or a cycle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RunPhase(
        Server server,
        Phase phase,
        double duration,
        bool isFixedCycle = false,
        bool isResumed = false
    )
    {
        if (server.Upkeep is null)
            ScheduleEndOfPhase(server, phase, duration, isFixedCycle);
        else
            RunPhaseWithCrew(server, phase, duration, isResumed);
    }

    /// <summary>Sets the server to work, and schedules the end of that or the failure that comes first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ScheduleEndOfPhase(Server server, Phase phase, double duration, bool isFixedCycle = false)
    {
        server.Phase = phase;
        server.Enter(phase == Phase.Setup ? MachineActivity.Setup : MachineActivity.Working, Now);
        server.DoneAt = Now + duration;
        if (wearsOnlyAtWork && phase == Phase.Processing)
            server.FailsAt = Now + server.WearLeft;

        if (isFixedCycle && server.DoneAt <= server.FailsAt && finishes.Accepts(server.DoneAt))
        {
            finishes.Add(server.DoneAt, server.Slot);
            // A server that wears only at work cannot fail before its next cycle, which sets the timer again.
            UpdateTimer(server, wearsOnlyAtWork ? double.PositiveInfinity : server.FailsAt);
        }
        else
        {
            timers.Set(server.Slot, double.MinNative(server.DoneAt, server.FailsAt));
        }
    }

    /// <summary>
    /// Leaves the server starved, blocked, held or unattended. Until others move, all it can do is fail.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Wait(Server server, MachineActivity reason)
    {
        server.Enter(reason, Now);
        UpdateTimer(server, server.FailsAt);
        ReportBlocked(server, reason == MachineActivity.Blocked);
    }

    // The timer usually has this time already, and reading it costs far less than setting it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateTimer(Server server, double time)
    {
        if (timers[server.Slot] != time)
            timers.Set(server.Slot, time);
    }

    /// <summary>Tells the control of a change. To it, a machine is blocked while any of its servers is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReportBlocked(Server server, bool isBlocked)
    {
        if (!IsControlled || server.IsReportedBlocked == isBlocked)
            return;

        server.IsReportedBlocked = isBlocked;
        ref var serversBlocked = ref serversBlockedByMachine[server.MachineIndex];
        serversBlocked += isBlocked ? 1 : -1;
        control.SetBlocked(server.MachineIndex, serversBlocked > 0);
    }
}
