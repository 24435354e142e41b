using System.Runtime.CompilerServices;
using LineController.Core.Control;

namespace LineController.Twin.Simulation;

/// <summary>The control of a run under the real controller, with no delay to reports or permits.</summary>
internal readonly struct DirectControl(Controller controller) : IShopControl
{
    // Timers and permits are read at every event, so this saves going through the controller for them.
    private readonly TrackedPlant tracked = controller.Plant;

    public double NextWake => tracked.Timers.FirstTime;

    public double PermitDelay => 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Allows(int machine, int job) => tracked.Machines[machine].Permit.Allows(job);

    public int TakeNewlyPermitted() => tracked.TakeNewlyPermitted();

    public void Advance(double now) => controller.Advance(now);

    public void Started(int job) => controller.Started(job);

    public void Finished(int job) => controller.Finished(job);

    public void Scrapped(int job) => controller.Scrapped(job);

    public void Reworked(int job) => controller.Reworked(job);

    public void Skipped(int operation) => controller.Skipped(operation);

    public void SetServersUp(int machine, int servers) => controller.SetServersUp(machine, servers);

    public void SetBlocked(int machine, bool blocked) => controller.SetBlocked(machine, blocked);
}
