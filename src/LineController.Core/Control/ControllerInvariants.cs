using LineController.Core.Diagnostics;

namespace LineController.Core.Control;

/// <summary>What holds in the controller's books after every event, whatever the PLCs have reported.</summary>
/// <remarks>
/// Counts are not held within their buffers here. Reports from two PLCs cross on the way, so on a real line a count may
/// be below zero for a moment.
/// </remarks>
internal static class ControllerInvariants
{
    /// <summary>Checks the operations that an event has touched, and their machines.</summary>
    public static void Check(TrackedPlant plant, ReadOnlySpan<TrackedOperation> operations)
    {
        Invariant.Require(!plant.Timers.IsAnyBefore(plant.Now), "No timer is set for the past.");
        foreach (var operation in operations)
        {
            CheckPartsAreConserved(operation);
            foreach (var input in operation.Inputs)
                CheckPartsAreConserved(input);

            var isAnyMachineUp = false;
            foreach (var machine in operation.Machines)
            {
                CheckPermit(machine, plant.Settings.LongestLead);
                isAnyMachineUp |= machine.ServersUp > 0;
            }
            CheckRate(operation.Staircase, isAnyMachineUp);
        }
    }

    private static void CheckPartsAreConserved(TrackedOperation operation)
    {
        var passedOn = operation.Next?.Staircase.Loaded ?? operation.Demand.Delivered;
        Invariant.Require(
            operation.Staircase.Loaded == operation.InWork + operation.Waiting + passedOn,
            "Every part that an operation has loaded is in work, waits after it, or has been passed on."
        );
    }

    private static void CheckPermit(TrackedMachine machine, int lead)
    {
        var parts = machine.Permit.Parts;
        Invariant.Require(parts >= 0 && parts <= lead, "A permit is for no more parts than the window.");
        Invariant.Require(parts == 0 || machine.ServersUp > 0, "A machine that is down has no permit.");
    }

    private static void CheckRate(Staircase staircase, bool isAnyMachineUp)
    {
        var rate = staircase.Rate;
        Invariant.Require(double.IsFinite(rate) && rate >= 0, "A rate is a number, and not below zero.");
        Invariant.Require(rate == 0 || isAnyMachineUp, "An operation has no rate while all its machines are down.");
        Invariant.Require(
            rate == 0 || staircase.Side != HedgingSide.Above,
            "An operation has no rate above its hedging point."
        );
    }
}
