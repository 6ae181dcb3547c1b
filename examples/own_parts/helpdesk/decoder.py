"""A CRF that is trained to win by a margin."""

from typing import Any

from torch import Tensor, nn

from prosact import CRF


class MarginCRF(CRF):
    """Softmax-margin training: each wrong label starts `margin` ahead of the right one."""

    def __init__(self, num_labels: int, margin: float = 1.0, **options: Any) -> None:
        super().__init__(num_labels, **options)
        self.margin = margin

    def loss(
        self, scores: Tensor, labels: Tensor, mask: Tensor | None = None, **options: Any
    ) -> Tensor:
        """A position without a label has -100, and gets no margin."""
        is_right = nn.functional.one_hot(labels.clamp(min=0), self.num_labels)
        handicap = self.margin * is_right * (labels >= 0)[..., None]
        return super().loss(scores - handicap, labels, mask, **options)
