using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

// This part has servers wait for people. A server gives up one member before it calls for another, and a member never
// waits at a machine, so crews cannot lock each other.
internal sealed partial class Shop<TControl>
{
    /// <summary>Times a repair or maintenance, from now or from when its crew comes.</summary>
    private void BeginStop(Server server, double length, SimulatedCrew? crew)
    {
        DismissCrew(server);
        server.Upkeep!.StopLength = length;
        var canBegin = crew is null || CallCrew(server, crew);
        timers.Set(server.Slot, canBegin ? Now + length : double.PositiveInfinity);
    }

    /// <summary>Starts or resumes a setup or a cycle, or has it wait for the person that it needs.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RunPhaseWithCrew(Server server, Phase phase, double duration, bool isResumed)
    {
        var upkeep = server.Upkeep!;
        DismissCrew(server);
        if (!isResumed)
        {
            var attendedWork = phase == Phase.Processing ? server.Machine.OperatorTime ?? duration : duration;
            upkeep.UnattendedWork = Math.Max(duration - attendedWork, 0);
        }

        server.Phase = phase;
        server.WorkLeft = duration;
        var crew = phase == Phase.Setup ? upkeep.Setters : upkeep.Operators;
        if (crew is null || duration <= upkeep.UnattendedWork)
        {
            ScheduleEndOfPhase(server, phase, duration);
        }
        else if (CallCrew(server, crew))
        {
            BeginAttendedWork(server);
        }
        else
        {
            server.DoneAt = double.PositiveInfinity;
            Wait(server, MachineActivity.Idle);
        }
    }

    private void BeginAttendedWork(Server server)
    {
        timers.Set(firstAttendanceSlot + server.Slot, Now + server.WorkLeft - server.Upkeep!.UnattendedWork);
        ScheduleEndOfPhase(server, server.Phase, server.WorkLeft);
    }

    private bool CallCrew(Server server, SimulatedCrew crew)
    {
        server.Upkeep!.Called = crew;
        return crew.Call(server, Now);
    }

    /// <summary>Lets the server's member go on to the next that waits, or takes the server out of the queue.</summary>
    private void DismissCrew(Server server)
    {
        if (server.Upkeep is not { Called: { } crew } upkeep)
            return;

        upkeep.Called = null;
        timers.Set(firstAttendanceSlot + server.Slot, double.PositiveInfinity);
        if (crew.Dismiss(server, Now) is not { } next)
            return;

        if (next.IsDown)
            timers.Set(next.Slot, Now + next.Upkeep!.StopLength);
        else
            BeginAttendedWork(next);
    }
}
