using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Engine;

/// <summary>Receives a sample that the engine has accepted.</summary>
/// <param name="expected">The parameter's expected value after the sample, or NaN if the sample updated none.</param>
/// <param name="timestampOrdinal">How many of the channel's earlier samples have the same time.</param>
internal delegate void SampleHandler(string asset, in Sample sample, double expected, int timestampOrdinal);
