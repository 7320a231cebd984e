namespace Sparewatch.Simulator.Truth;

/// <summary>A failure event with its true cause.</summary>
/// <param name="Cascade">The id of the principal failure, which is its own for a principal.</param>
/// <param name="Principal">The block of that failure.</param>
internal sealed record TrueFailure(
    string Asset,
    string Id,
    DateTime Time,
    string Block,
    string Cascade,
    string Principal
);
