using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Tests.Engine.Rules.Timelines;

/// <summary>Something that reaches the engine.</summary>
internal abstract record Input(DateTime Arrival);

internal sealed record SampleInput(DateTime Arrival, Sample Sample) : Input(Arrival);

internal sealed record EventInput(DateTime Arrival, BlockEvent Event) : Input(Arrival);

internal sealed record AcknowledgementInput(DateTime Arrival, string Alarm) : Input(Arrival);
