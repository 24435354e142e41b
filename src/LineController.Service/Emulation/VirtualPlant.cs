using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Service.Emulation;

/// <summary>
/// The twin with a virtual PLC on each machine: permits in, status messages out. It is told the time, so the same plant
/// serves the emulator in real time and tests on a fake clock.
/// </summary>
internal sealed class VirtualPlant
{
    private static readonly TimeSpan ShortBatchWait = TimeSpan.FromSeconds(3);

    private readonly Layout layout;
    private readonly Shop shop;
    private readonly PlcBehaviour behaviour;
    private readonly MishapPlayer mishaps;
    private readonly VirtualPlc[] plcs;
    private readonly Dictionary<string, int> machineById;

    // The machines that may have been let to load since the twin last looked.
    private readonly Stack<int> newlyPermitted = [];
    private readonly double secondsPerUnit;
    private readonly bool makesToOrder;

    // For a batch that is left short by the end of an order: the parts moved in all, and since when that has stood.
    private long partsMoved;
    private TimeSpan lastMoveAt;

    // The plant's calendar time at time zero, in its own unit.
    private readonly double origin;

    // It begins before zero, so that no machine loads while the twin is run up to the origin.
    private TimeSpan now = TimeSpan.FromTicks(-1);

    /// <param name="startedAt">Where on its calendar the plant is at time zero, if it has one.</param>
    public VirtualPlant(Plant plant, long seed, PlcBehaviour behaviour, DateTimeOffset startedAt)
    {
        this.behaviour = behaviour;
        var described = new Layout(plant);
        layout = new Layout(WithoutOrders(described));
        makesToOrder = described.Sources.Contains(WorkSource.Orders);
        secondsPerUnit = plant.TimeUnit.Seconds();
        origin = plant.Calendar is { } calendar ? (startedAt - calendar.Start).TotalSeconds / secondsPerUnit : 0;
        machineById = layout.Machines.Index().ToDictionary(machine => machine.Item.Id, machine => machine.Index);

        var equipment = new Equipment(layout, seed, 0);
        plcs = [.. layout.Machines.Select((_, machine) => CreatePlc(equipment, machine))];
        shop = new Shop<PlcControl>(equipment, new PlcControl(this), PlantState.Initial(layout));
        shop.RunUntil(layout.Clock.WorkedBy(origin));
        mishaps = new MishapPlayer(shop, plcs, newlyPermitted.Push);
    }

    /// <summary>The parts as they really are, whatever the PLCs report.</summary>
    public Equipment Floor => shop.Equipment;

    /// <inheritdoc cref="MishapPlayer.Happened"/>
    public IReadOnlyList<Mishap> Mishaps => mishaps.Happened;

    /// <summary>The good parts that have left the line.</summary>
    public long Delivered => shop.Equipment.Ledgers.Sum(ledger => ledger.Delivered);

    /// <summary>When a machine next does something or owes a heartbeat.</summary>
    public TimeSpan NextDue
    {
        get
        {
            var nextTimer = plcs.Min(plc => plc.HeartbeatDueAt);
            if (mishaps.NextDue < nextTimer)
                nextTimer = mishaps.NextDue;
            if (shop.IsDone)
                return nextTimer;

            // The microsecond makes up for rounding, so that the event has happened by the time given.
            var nextEventSeconds = (layout.Clock.ElapsedBy(shop.NextEvent) - origin) * secondsPerUnit;
            if (nextEventSeconds < nextTimer.TotalSeconds)
                return TimeSpan.FromSeconds(nextEventSeconds) + TimeSpan.FromMicroseconds(1);
            return nextTimer;
        }
    }

    public void Schedule(Mishap mishap) => mishaps.Schedule(mishap);

    /// <summary>Runs to this time, and ends every mishap that is going on.</summary>
    public void PutAllRight(TimeSpan at)
    {
        RunUntil(at);
        mishaps.EndAll(now);
    }

    /// <summary>Runs to this time, and hands the permit to its machine's PLC.</summary>
    public void Receive(Decision permit, TimeSpan at)
    {
        if (!machineById.TryGetValue(permit.Machine, out var machine))
            return;

        RunUntil(at);
        plcs[machine].Rule.Receive(permit, now);
        newlyPermitted.Push(machine);
    }

    /// <summary>
    /// Runs to this time, and returns the status of each machine that has changed or owes a heartbeat.
    /// </summary>
    /// <param name="all">Report every machine, as PLCs do when they get their connection back.</param>
    public List<MachineStatus> Report(TimeSpan at, bool all = false)
    {
        // Under this fallback, a permit that has expired sets its machine free. A bench is free all along.
        for (var machine = 0; machine < plcs.Length; machine++)
        {
            if (behaviour.Fallback == Fallback.Run || layout.Machines[machine].IsManual)
                newlyPermitted.Push(machine);
        }
        RunUntil(at);

        var reports = new List<MachineStatus>();
        foreach (var plc in plcs)
        {
            if (plc.Report(now, evenIfUnchanged: all) is { } status && !plc.Servers[0].Machine.IsManual)
                reports.Add(status);
        }
        return reports;
    }

    private VirtualPlc CreatePlc(Equipment equipment, int machine)
    {
        var jobs = layout.JobsOf[machine].Select(job => equipment.Jobs[job.Index]);
        var servers = equipment.Servers.Where(server => server.MachineIndex == machine);
        return new VirtualPlc(machine, [.. jobs], [.. servers], behaviour, equipment);
    }

    private void RunUntil(TimeSpan at)
    {
        if (at > now)
            now = at;

        var calendarTime = origin + now.TotalSeconds / secondsPerUnit;
        var workingTime = layout.Clock.WorkedBy(calendarTime);
        shop.RunUntil(workingTime);

        // What a mishap sets moving is part of the same moment.
        mishaps.Play(now);
        if (makesToOrder)
            StartShortBatchIfAllStands();
        shop.RunUntil(workingTime);
    }

    // A real floor knows nothing of orders: it has raw parts, and makes what its permits say.
    private static Plant WithoutOrders(Layout layout)
    {
        var releases = layout.Plant.Orders.Where(order =>
            layout.Sources[layout.FindProduct(order.Product)!.Value] == WorkSource.Releases
        );
        return layout.WithEndlessRawParts() with { Orders = [.. releases] };
    }

    // No permit can start a batch below its minimum. An operator does, on seeing that no more parts are coming.
    private void StartShortBatchIfAllStands()
    {
        var moved = Floor.Jobs.Sum(job => job.Started + job.Finished);
        if (moved != partsMoved || Array.Exists(Floor.Servers, server => server.HasWorkUnderWay || server.IsDown))
            lastMoveAt = now;
        partsMoved = moved;

        if (
            now - lastMoveAt >= ShortBatchWait
            && Array.Find(Floor.Servers, server => server.IsFillingBatch) is { } filling
        )
            shop.StartShortBatch(filling.Slot);
    }

    private bool TakesRawParts(int machine) => layout.JobsOf[machine].Any(job => job.Operation.Inputs.Count == 0);

    private bool Allows(int machine, int job)
    {
        var plc = plcs[machine];
        var operation = layout.Jobs[job].Operation;
        if (plc.Mishaps.Contains(MishapKind.Starve) && (operation.Inputs.Count == 0 || !TakesRawParts(machine)))
            return false;
        if (plc.Mishaps.Contains(MishapKind.Disobey) || (layout.Machines[machine].IsManual && now >= TimeSpan.Zero))
            return true;
        if (!plc.Rule.IsValid(now))
            return behaviour.Fallback == Fallback.Run && now >= TimeSpan.Zero;

        var product = layout.Plant.Products[operation.Product];
        return plc.Rule.Allows(plc.Started, product.Id, operation.Step, now);
    }

    /// <summary>
    /// Lets the twin ask the PLCs what may be loaded. Their reports are read off the twin's counters afterwards, so
    /// there is nothing to do as things happen.
    /// </summary>
    private readonly struct PlcControl(VirtualPlant plant) : IShopControl
    {
        // A batch that could start waits this long for a permit that would top it up.
        private const double PermitDelaySeconds = 0.1;

        public double NextWake => double.PositiveInfinity;

        public double PermitDelay => PermitDelaySeconds / plant.secondsPerUnit;

        public bool Allows(int machine, int job) => plant.Allows(machine, job);

        public int TakeNewlyPermitted() => plant.newlyPermitted.TryPop(out var machine) ? machine : -1;

        public void Advance(double now) { }

        public void Started(int job) { }

        public void Finished(int job) { }

        public void Scrapped(int job) { }

        public void Reworked(int job) { }

        public void Skipped(int operation) { }

        public void SetServersUp(int machine, int servers) { }

        public void SetBlocked(int machine, bool blocked) { }
    }
}
