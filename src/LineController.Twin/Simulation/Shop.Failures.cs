using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

// This part fails and repairs servers. A failure pauses whatever the server was doing, and the repair resumes it.
internal sealed partial class Shop<TControl>
{
    public override void Break(int slot, double repairTime)
    {
        var server = servers[slot];
        finishes.Remove(slot);
        DismissCrew(server);
        if (server.IsDown)
            timers.Set(slot, Now + repairTime);
        else
            Fail(server, repairTime, crew: null);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Fail(Server server, double repairTime, SimulatedCrew? crew)
    {
        Interrupt(server);
        server.Enter(MachineActivity.Down, Now);
        if (server.Upkeep is null)
            timers.Set(server.Slot, Now + repairTime);
        else
            BeginStop(server, repairTime, crew);
        ReportServersUp(server.MachineIndex, change: -1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Interrupt(Server server)
    {
        // A server that waits for a person has not begun, and has all its work left.
        if (server.Activity != MachineActivity.Idle)
            server.WorkLeft = double.MaxNative(server.DoneAt - Now, 0);
        server.DoneAt = double.PositiveInfinity;
    }

    /// <summary>Ends a repair or maintenance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndStop(Server server)
    {
        if (server.Activity == MachineActivity.Planned)
            ResumeWear(server);
        else
            DrawNextFailure(server);

        if (server.Upkeep is { Due.Count: > 0 })
        {
            BeginMaintenance(server);
            return;
        }

        DismissCrew(server);
        ReportServersUp(server.MachineIndex, change: 1);
        if (server.HasWorkUnderWay)
        {
            RunPhase(server, server.Phase, server.WorkLeft, isResumed: true);
        }
        else if (server.Phase == Phase.Unloading)
        {
            Wait(server, MachineActivity.Blocked);
        }
        else
        {
            server.Enter(MachineActivity.Starved, Now);
            LoadOrWait(server);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void DrawNextFailure(Server server)
    {
        if (server.TimeToFail is not { } timeToFail)
            return;

        server.WearLeft = server.FailureModes?.Renew() ?? timeToFail.Draw(ref server.FailureStream);
        ResumeWear(server);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ResumeWear(Server server) =>
        server.FailsAt = wearsOnlyAtWork ? double.PositiveInfinity : Now + server.WearLeft;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReportServersUp(int machine, int change)
    {
        ref var serversUp = ref serversUpByMachine[machine];
        serversUp += change;
        control.SetServersUp(machine, serversUp);
    }
}
