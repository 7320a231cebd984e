namespace Sparewatch.Simulator.Truth;

/// <summary>A unit as it truly was at one moment.</summary>
/// <param name="WayToLimit">Its true value, from 0 at nominal to 1 at a critical limit.</param>
/// <param name="LifeLeft">The share of its life that it had left: 1 if it does not wear, and 0 if it was lost.</param>
/// <param name="Failure">What made it fail permanently.</param>
/// <param name="Wear">Its wear or step, if that had become a cause.</param>
internal sealed record TrueUnit(int Number, double WayToLimit, double LifeLeft, TrueCause? Failure, TrueCause? Wear);

/// <summary>A command that made a switch, with the truth at that moment.</summary>
/// <param name="Left">The period of service that it ended.</param>
/// <param name="Disturbance">The fault of a supply or a sensor that was falsifying the block's readings.</param>
internal sealed record TrueCommand(DateTime Time, TrueService Left, TrueUnit From, TrueUnit To, TrueCause? Disturbance)
{
    public string Block => Left.Block;
}
