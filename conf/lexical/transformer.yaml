name: transformer
model: sentence-transformers/all-MiniLM-L6-v2  # downloaded on first use; or a folder
frozen: false
lora: 0  # a rank, such as 8, trains LoRA adapters in place of the published weights
frozen_layers: 0  # that many of the lowest layers stay as published, which is faster
max_tokens: 192  # of one sequence; a window with more is split, never cut
tune_embeddings: true  # false keeps the token embeddings as published, which is faster
attention_dropout: true  # false is faster on a CPU
capitals: false  # true tells an uncased encoder which words start with a capital
own_edges: false  # true adds how the speaker's last unit ended, and how their next begins
turn_separators: false  # true puts a token after each turn, where a position is a word
