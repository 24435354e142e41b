using System.Runtime.CompilerServices;
using LineController.Core.Control;
using LineController.Core.Diagnostics;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>The twin: a discrete-event simulation that moves parts through the <see cref="Equipment"/>.</summary>
/// <remarks>
/// <para>
/// This file has the state and the event loop. A part goes through Shop.Loading (with Shop.Choosing and Shop.Batches
/// where there is more to decide), Shop.Phases and Shop.Unloading. The other Shop files each have one feature of the
/// plant.
/// </para>
/// <para>
/// This is the hottest code in the product. The methods that every part passes through are marked for inlining, and the
/// rare ones against it, so that the loop compiles to one compact piece. Measure before changing either.
/// </para>
/// </remarks>
internal sealed partial class Shop<TControl> : Shop
    where TControl : struct, IShopControl
{
    // There is a timer for each server, one for each queue with a transport, and one for releasing orders. After those
    // come one for each entry of maintenance by the calendar, and one for each server, for when its person may leave.
    private readonly TimerTree timers;
    private readonly int releaseSlot;
    private readonly int firstCalendarSlot;
    private readonly int firstAttendanceSlot;

    private readonly Server[] servers;
    private readonly Server[][] serversByMachine;
    private readonly SimulatedJob[] jobs;
    private readonly int[] serversUpByMachine;
    private readonly int[] serversBlockedByMachine;
    private readonly double[] demandByProduct;
    private readonly bool wearsOnlyAtWork;
    private readonly bool blocksBeforeService;

    // This is null unless invariants are checked.
    private readonly ShopInvariants? invariants;

#pragma warning disable IDE0044 // A readonly field of a type parameter is copied for every call.
    private TControl control;
#pragma warning restore IDE0044
    private FinishQueue finishes;
    private double stopAt;
    private long nextTicket;

    /// <param name="start">Where the plant stands at time zero. Null is an empty plant with every machine up.</param>
    public Shop(Equipment equipment, TControl control, PlantState? start = null)
        : base(equipment)
    {
        var layout = equipment.Layout;
        var hasOrders = layout.Orders.Entries.Count > 0;
        this.control = control;
        servers = equipment.Servers;
        serversByMachine = equipment.ServersByMachine;
        jobs = equipment.Jobs;
        serversUpByMachine = [.. serversByMachine.Select(bank => bank.Length)];
        serversBlockedByMachine = new int[serversByMachine.Length];
        demandByProduct = DemandMix(layout);
        wearsOnlyAtWork = layout.Plant.FailureClock == FailureClock.Operating;
        blocksBeforeService = layout.Plant.Blocking == Blocking.Before;
        releaseSlot = servers.Length + equipment.Transports.Length;
        calendarEntries = CalendarEntriesOf(layout);
        firstCalendarSlot = hasOrders ? releaseSlot + 1 : releaseSlot;
        firstAttendanceSlot = firstCalendarSlot + calendarEntries.Length;
        timers = new TimerTree(firstAttendanceSlot + (equipment.Crews.Length > 0 ? servers.Length : 0));
        finishes = new FinishQueue(servers.Length, isOpen: equipment.FastPaths.QueuesFinishes);
        IsDone = layout.IsFinite && !hasOrders;

        foreach (var server in servers)
            DrawNextFailure(server);
        for (var entry = 0; entry < calendarEntries.Length; entry++)
            ScheduleMaintenance(entry);
        if (start is not null)
            StartFrom(start);
        if (Invariant.AreChecked)
            invariants = new ShopInvariants(this);
        if (hasOrders)
            ReleaseDueOrders();
        OfferWork(servers);
    }

    public override double NextEvent
    {
        get
        {
            var plantDue = Math.Min(timers.FirstTime, finishes.FirstTime);
            return Math.Min(plantDue, control.NextWake);
        }
    }

    // The JIT takes this for a constant, and drops the code that is behind it under push.
    private static bool IsControlled => typeof(TControl) != typeof(NoControl);

    public override void RunUntil(double until)
    {
        if (IsDone)
            return;

        stopAt = until;
        RunEvents();
        if (!IsDone)
        {
            Now = Math.Max(Now, until);
            control.Advance(Now);
        }
        if (Invariant.AreChecked)
            invariants!.CheckWholePlant();
    }

    /// <summary>Carries on under another control, whose permits may differ.</summary>
    public void ReplaceControl(TControl replacement)
    {
        control = replacement;
        OfferWork(servers);
    }

    private void RunEvents()
    {
        while (true)
        {
            OfferWorkToNewlyPermitted();
            if (mayNeedShortBatch && TryStartShortBatch())
                continue;

            var finishDue = finishes.FirstTime;
            var timerDue = timers.FirstTime;
            var plantDue = double.MinNative(finishDue, timerDue);
            var next = IsControlled ? double.MinNative(plantDue, control.NextWake) : plantDue;
            if (next > stopAt)
                return;

            if (Invariant.AreChecked)
                ShopInvariants.CheckEventTime(plantDue, Now);
            Now = double.MaxNative(Now, next);
            control.Advance(Now);

            var onlyControlWasDue = IsControlled && plantDue > next;
            if (!onlyControlWasDue)
                HandleFirstEvent(isQueuedFinish: finishDue <= timerDue);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void OfferWorkToNewlyPermitted()
    {
        for (var machine = control.TakeNewlyPermitted(); machine >= 0; machine = control.TakeNewlyPermitted())
            OfferWork(serversByMachine[machine]);
    }

    // Both ways to the end of a cycle meet in one call, so that the large FinishCycle is inlined only once.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void HandleFirstEvent(bool isQueuedFinish)
    {
        int slot;
        if (isQueuedFinish)
        {
            slot = finishes.TakeFirst();
        }
        else
        {
            slot = timers.FirstSlot;
            if (slot >= servers.Length || !servers[slot].IsFinishing)
            {
                HandleTimer(slot);
                return;
            }
        }
        FinishCycle(servers[slot]);
    }

    // This handles every event but the end of a cycle.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void HandleTimer(int slot)
    {
        if (slot >= firstAttendanceSlot)
            DismissCrew(servers[slot - firstAttendanceSlot]);
        else if (slot >= firstCalendarSlot)
            BeginCalendarMaintenance(slot - firstCalendarSlot);
        else if (slot == releaseSlot)
            ReleaseDueOrders();
        else if (slot >= servers.Length)
            EndTransport(Equipment.Transports[slot - servers.Length]);
        else
            HandleServerTimer(servers[slot]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void HandleServerTimer(Server server)
    {
        if (server.IsDown)
        {
            EndStop(server);
        }
        else if (server.FailsAt < server.DoneAt)
        {
            Fail(server, server.DrawRepairTime(), server.Upkeep?.Repairers);
        }
        else if (server.Phase == Phase.Setup)
        {
            StartCycle(server, jobs[server.Job]);
        }
        else
        {
            // A batch has waited long enough for a permit to top it up.
            StartSetupOrCycle(server, jobs[server.Job]);
        }
    }
}
