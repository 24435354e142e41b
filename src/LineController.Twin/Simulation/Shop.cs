using System.Runtime.CompilerServices;
using LineController.Core.Control;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>A simulated plant, as seen by those who run it and read it.</summary>
internal abstract class Shop(Equipment equipment)
{
    public Equipment Equipment { get; } = equipment;

    public double Now { get; protected set; }

    /// <summary>Parts in buffers and on machines.</summary>
    public long Wip { get; private set; }

    /// <summary><see cref="Wip"/> integrated over time.</summary>
    public double WipArea => Departures + Wip * Now;

    /// <summary>Every product is made to order, and the last order is out.</summary>
    public bool IsDone { get; protected set; }

    public abstract double NextEvent { get; }

    // Times of leaving less times of entering.
    private double Departures { get; set; }

    /// <summary>Runs through every event up to and including this time, or until <see cref="IsDone"/>.</summary>
    public abstract void RunUntil(double until);

    /// <summary>Fails a server now, for this long. For a failure that is on record rather than drawn.</summary>
    public abstract void Break(int slot, double repairTime);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void AddWip(int parts) => (Wip, Departures) = (Wip + parts, Departures - parts * Now);
}

/// <summary>The one twin. This part keeps time and handles failures; the others load and unload.</summary>
internal sealed partial class Shop<TControl> : Shop
    where TControl : struct, IShopControl
{
    private readonly Agenda agenda;
    private readonly Server[] servers;
    private readonly Server[][] serversOf;
    private readonly Work[] works;
    private readonly int[] serversUp, serversBlocked;
    private readonly double[] mix;
    private readonly bool wearsOnlyAtWork, blocksBefore, mayEndOnShortBatch;
    private readonly int releaseSlot;
#pragma warning disable IDE0044 // A readonly field of a type parameter is copied for every call.
    private TControl control;
#pragma warning restore IDE0044
    private double stopAt;
    private long tickets;
    private int ordersReleased;

    public Shop(Equipment equipment, TControl control)
        : base(equipment)
    {
        var layout = equipment.Layout;
        (servers, works, this.control) = (equipment.Servers, equipment.Works, control);
        serversOf = [.. servers.GroupBy(server => server.MachineIndex).Select(group => group.ToArray())];
        (serversUp, serversBlocked) = ([.. serversOf.Select(own => own.Length)], new int[serversOf.Length]);
        mix = [.. layout.Plant.Products.Select((_, product) => layout.HasDemandRate ? layout.DesignDemand(product) : 1)];
        wearsOnlyAtWork = layout.Plant.FailureClock == FailureClock.Operating;
        blocksBefore = layout.Plant.Blocking == Blocking.Before;
        mayEndOnShortBatch = layout.Orders.Entries.Count > 0 && layout.Machines.Any(machine => machine.Batch.Min > 1);
        releaseSlot = servers.Length + equipment.Transports.Length;
        agenda = new Agenda(releaseSlot + (layout.Orders.Entries.Count > 0 ? 1 : 0));
        IsDone = layout.IsFinite && layout.Orders.Entries.Count == 0;

        foreach (var server in servers)
            DrawFailure(server);
        if (layout.Orders.Entries.Count > 0)
            Release();
        Offer(servers);
    }

    public override double NextEvent => Math.Min(agenda.FirstTime, control.NextWake);

    public override void RunUntil(double until)
    {
        if (IsDone)
            return;
        for (stopAt = until; ;)
        {
            for (var machine = control.TakeOpened(); machine >= 0; machine = control.TakeOpened())
                Offer(serversOf[machine]);
            if (mayEndOnShortBatch && StartShortBatch())
                continue;

            var (slot, due) = (agenda.FirstSlot, agenda.FirstTime);
            var next = double.MinNative(due, control.NextWake);
            if (next > stopAt)
                break;
            Now = double.MaxNative(Now, next);
            control.Advance(Now);
            if (due > next)
                continue;
            if (slot < servers.Length)
                Handle(servers[slot]);
            else if (slot < releaseSlot)
                Arrive(Equipment.Transports[slot - servers.Length]);
            else
                Release();
        }
        if (!IsDone)
            control.Advance(Now = Math.Max(Now, until));
    }

    public override void Break(int slot, double repairTime)
    {
        if (servers[slot].IsDown)
            agenda.Set(slot, Now + repairTime);
        else
            Fail(servers[slot], repairTime);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Handle(Server server)
    {
        if (server.Phase == Phase.Processing & server.DoneAt <= server.FailsAt & !server.IsDown)
            Finish(server);
        else if (server.IsDown)
            Repair(server);
        else if (server.FailsAt < server.DoneAt)
            Fail(server, server.TimeToRepair!.Value.Draw(ref server.RepairStream));
        else if (server.Phase == Phase.Setup)
            Process(server, works[server.Job]);
        else
            Begin(server, works[server.Job]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Run(Server server, Phase phase, double duration)
    {
        server.Phase = phase;
        server.Enter(phase == Phase.Setup ? Activity.Setup : Activity.Working, Now);
        server.DoneAt = Now + duration;
        if (wearsOnlyAtWork && phase == Phase.Processing)
            server.FailsAt = Now + server.WearLeft;
        agenda.Set(server.Slot, double.MinNative(server.DoneAt, server.FailsAt));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Stand(Server server, Activity activity)
    {
        server.Enter(activity, Now);
        if (agenda[server.Slot] != server.FailsAt)
            agenda.Set(server.Slot, server.FailsAt);
        ReportBlocked(server, activity == Activity.Blocked);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReportBlocked(Server server, bool blocked)
    {
        if (typeof(TControl) == typeof(NoControl) || server.ReportedBlocked == blocked)
            return;
        server.ReportedBlocked = blocked;
        control.SetBlocked(server.MachineIndex, (serversBlocked[server.MachineIndex] += blocked ? 1 : -1) > 0);
    }

    private void Fail(Server server, double repairTime)
    {
        (server.WorkLeft, server.DoneAt) = (Math.Max(server.DoneAt - Now, 0), double.PositiveInfinity);
        server.Enter(Activity.Down, Now);
        agenda.Set(server.Slot, Now + repairTime);
        control.SetServersUp(server.MachineIndex, --serversUp[server.MachineIndex]);
    }

    private void Repair(Server server)
    {
        DrawFailure(server);
        control.SetServersUp(server.MachineIndex, ++serversUp[server.MachineIndex]);
        if (server.Phase is Phase.Processing or Phase.Setup)
        {
            Run(server, server.Phase, server.WorkLeft);
        }
        else if (server.Phase == Phase.Unloading)
        {
            Stand(server, Activity.Blocked);
        }
        else
        {
            server.Enter(Activity.Starved, Now);
            Load(server);
        }
    }

    private void DrawFailure(Server server)
    {
        if (server.TimeToFail is not { } timeToFail)
            return;
        var upTime = timeToFail.Draw(ref server.FailureStream);
        (server.WearLeft, server.FailsAt) = (upTime, wearsOnlyAtWork ? double.PositiveInfinity : Now + upTime);
    }

    private void Release()
    {
        var (layout, orders) = (Equipment.Layout, Equipment.Layout.Orders.Entries);
        for (; ordersReleased < orders.Count && orders[ordersReleased].Release <= Now; ordersReleased++)
        {
            var order = orders[ordersReleased];
            for (var i = 0; i < Equipment.Raw.Length; i++)
            {
                if (layout.Operations[i].Product == order.Product)
                    Equipment.Raw[i]?.Add(ref tickets, order.Order.Quantity);
            }
        }
        agenda.Set(releaseSlot, ordersReleased < orders.Count ? orders[ordersReleased].Release : double.PositiveInfinity);
        Offer(servers);
    }
}
